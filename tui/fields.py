"""One line of a form: its label, its input, what completes it, and its refusal."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, ClassVar, Literal

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.widgets import Input, Label, Static

from imports.tables.cells.dates import Dates
from imports.tables.cells.numbers import Numbers
from imports.tables.sheet import ReadOptions
from ledger.problems import Refusal, refusal
from ledger.values import folded
from tui.base import Choice

Kind = Literal["text", "date", "whole", "decimal", "path", "files"]
_SUGGESTIONS = 5
_NEVER_GUESSED = ("client", "counterparty", "pledgee", "buyer", "isin", "into")


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind = "text"
    # Enter stops at routine fields, and passes over the others.
    routine: bool = True
    required: bool = False
    default: object = None
    hint: str = ""
    choices: Sequence[Choice] = ()
    label: str = ""

    @property
    def title(self) -> str:
        return self.label or self.name.replace("_", " ").capitalize()


def yes_or_no(name: str, label: str = "", hint: str = "") -> Field:
    return Field(name, routine=False, default="no", hint=hint, choices=[Choice.of("no"), Choice.of("yes")], label=label)


def matching(choices: Sequence[Choice], typed: str) -> list[Choice]:
    """Those that hold every typed word, whatever its case and accents. A code typed in full comes first."""
    words, whole = folded(typed).split(), folded(typed).strip()
    found = [choice for choice in choices if all(word in choice.words for word in words)]
    return sorted(found, key=lambda one: (one.value != typed.strip(), not one.words.startswith(f"{whole} ")))


def _files_like(typed: str, folder: Path) -> list[Choice]:
    head, _, start = typed.replace("\\", "/").rpartition("/")
    prefix = typed[: len(typed) - len(start)]
    with suppress(OSError, RuntimeError, ValueError):
        found = sorted((folder / Path(head or prefix).expanduser()).iterdir())
        names = [one for one in found if folded(start) in folded(one.name) and not one.name.startswith(".")]
        names.sort(key=lambda one: one.name != start)
        return [Choice.of(f"{prefix}{one.name}{'/' * one.is_dir()}") for one in names[:200]]
    return []


def _parser(kind: Kind) -> Callable[[str], Any] | None:
    numbers = Numbers(ReadOptions(), ",", tuple)
    parsers: dict[str, Callable[[str], Any]] = {
        "date": Dates(ReadOptions(), tuple).day,
        "whole": numbers.whole,
        "decimal": numbers.decimal,
    }
    return parsers.get(kind)


class FieldRow(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "move(1)", "Next suggestion or field", show=False),
        Binding("up", "move(-1)", "Previous suggestion or field", show=False),
    ]

    def __init__(self, field: Field, folder: Path) -> None:
        super().__init__()
        self.field, self._folder = field, folder
        self._given = (
            ""
            if field.default is None
            else format(field.default, "" if isinstance(field.default, date | str | int) else "f")
        )
        placeholder = field.hint or ("YYYY-MM-DD" if field.kind == "date" else "")
        self.input = Input(self._given, placeholder, compact=True, select_on_focus=field.kind != "files", id=field.name)
        self._meaning, self._list = Static(classes="meaning", markup=False), Static(classes="suggestions")
        self.error = Static(classes="refusal", markup=False)
        self._suggestions: list[Choice] = []
        self._highlight, self._is_chosen = 0, False

    def compose(self) -> ComposeResult:
        self.error.display = self._list.display = False
        self._explain()
        with Horizontal():
            yield Label(self.field.title, markup=False, classes="routine" if self.field.routine else "")
            yield from (self.input, self._meaning)
        yield from (self._list, self.error)

    def refuse(self, message: str) -> None:
        self.error.update(f"✗ {message}")
        self.error.display = bool(message)
        self.display = True

    def value(self) -> Any:
        text = self.input.value.strip()
        if self.field.required and not text:
            raise refusal("This is needed.", field=self.field.name)
        if self.field.kind in ("path", "files"):
            return self._folder / (Path(text).expanduser() if text.startswith("~/") else text) if text else None
        if self.field.kind == "whole" and re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+", text):
            # As the desk itself shows it.
            text = text.replace(",", "")
        try:
            return parse(text) if (parse := _parser(self.field.kind)) else text
        except Refusal as refused:
            cause, remedy = refused.problems[0].cause, refused.problems[0].remedy
            raise refusal(
                cause, "Type it plainly, such as 1200 or 2025-03-05." if "--" in remedy else remedy, self.field.name
            ) from None

    def suggest(self, offered: bool = True) -> None:
        typed = self.input.value
        if not offered:
            self._suggestions = []
        elif self.field.kind == "files":
            self._suggestions = _files_like(typed, self._folder)
        else:
            short_list = len(self.field.choices) <= 15
            untouched = not typed.strip() or typed == self._given
            self._suggestions = (
                matching(self.field.choices, typed) if not untouched else list(self.field.choices) * short_list
            )
        values = [one.value for one in self._suggestions]
        # Nothing is chosen for a field that is left as it came.
        is_typed = bool(typed.strip()) and typed != self._given and not typed.endswith("/")
        self._highlight = values.index(typed) if typed in values else 0 if is_typed else -1
        self._draw()

    def _draw(self) -> None:
        first = max(self._highlight - _SUGGESTIONS + 1, 0)
        lines = [
            Text(
                f"{'›' if at == self._highlight else ' '} {f'{one.label}  ' * bool(one.label)}{one.value}",
                "reverse" * (at == self._highlight),
            )
            for at, one in enumerate(self._suggestions[first : first + _SUGGESTIONS], first)
        ]
        if (more := len(self._suggestions) - first - _SUGGESTIONS) > 0:
            lines.append(Text(f"  and {more:,} more", "dim"))
        self._list.update(Text("\n").join(lines))
        self._list.display = bool(lines)
        self._explain()

    def _explain(self) -> None:
        label = next((one.label for one in self.field.choices if one.value == self.input.value), "")
        self._meaning.update(label)
        self._meaning.display = bool(label)

    def asks_which(self) -> bool:
        """Once, where words fit several clients or securities and none has been chosen."""
        typed = folded(self.input.value).strip()
        if (
            self._is_chosen
            or self.field.name not in _NEVER_GUESSED
            or self._highlight < 0
            or len(self._suggestions) < 2
        ):
            return False
        exact = [one for one in self._suggestions if typed in (folded(one.value), folded(one.label))]
        if len(exact) == 1:
            self._highlight = self._suggestions.index(exact[0])
            return False
        self._is_chosen = True
        self.refuse(f"{len(self._suggestions):,} fit. Choose with ↑↓, and press Enter.")
        return True

    def accept(self) -> bool:
        """Take the highlighted suggestion. False if it is a folder, in which the choice goes on."""
        if self._suggestions and self._highlight >= 0:
            with self.input.prevent(Input.Changed):
                self.input.value = self._suggestions[self._highlight].value
            self.input.cursor_position = len(self.input.value)
        if self._is_chosen:
            self.error.display = False
        in_folder = self.field.kind == "files" and self.input.value.endswith("/") and self._highlight >= 0
        self.suggest(offered=in_folder)
        return not in_folder

    def on_input_changed(self, event: Input.Changed) -> None:
        self.error.display = self._is_chosen = False
        self.suggest(self.input.has_focus)

    def on_descendant_focus(self) -> None:
        self.suggest(not self.error.display)

    def on_descendant_blur(self) -> None:
        self.accept()
        self.suggest(offered=False)

    def action_move(self, by: int) -> None:
        if self._suggestions and 0 <= self._highlight + by < len(self._suggestions):
            self._highlight, self._is_chosen = self._highlight + by, True
            self._draw()
        elif not self._suggestions or by < 0:
            self.screen.focus_next() if by > 0 else self.screen.focus_previous()
