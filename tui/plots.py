"""Small bar plots in text, which need no colour to be read."""

from collections.abc import Sequence

from rich.text import Text
from textual.widget import Widget

_EIGHTHS = " ▏▎▍▌▋▊▉"


class Bars(Widget):
    """One labelled bar a line. If there is no room for all, it keeps the last ones, or with `from_start` the first."""

    def __init__(self, title: str, empty: str, from_start: bool = False) -> None:
        super().__init__()
        self._heading, self._empty, self._from_start = title, empty, from_start
        self.bars: Sequence[tuple[str, int]] = ()

    def show(self, bars: Sequence[tuple[str, int]]) -> None:
        self.bars = bars
        self.refresh()

    def render(self) -> Text:
        room = max(self.size.height - 1, 1)
        bars, text = self.bars[:room] if self._from_start else self.bars[-room:], Text(no_wrap=True)
        text.append(self._heading, "bold")
        if not bars:
            return text.append(f"\n{self._empty}", "dim")
        highest, label_width = max(max(size for _, size in bars), 1), max(len(label) for label, _ in bars)
        width = max(self.size.width - label_width - len(f"{highest:,}") - 2, 1)
        for label, size in bars:
            whole, part = divmod(max(size * width * 8 // highest, size > 0), 8)
            text.append(f"\n{label:>{label_width}} {size:>{len(f'{highest:,}')},} ")
            text.append("█" * whole + _EIGHTHS[part].strip(), self.app.current_theme.primary)
        return text
