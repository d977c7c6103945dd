"""The row of keys at the foot of a screen."""

from textual.app import ComposeResult
from textual.widgets import Footer

# Keys that are the same on every screen, in the order in which they give up their place.
_SPARE = ("as_of", "book", "search", "select_cursor")


class FittingFooter(Footer):
    """Leaves out whole keys when they do not all fit, so that `?`, which lists the rest, is never cut off."""

    def __init__(self) -> None:
        super().__init__(compact=True, show_command_palette=False)

    def compose(self) -> ComposeResult:
        widths = {
            one.binding.action: len(f"{self.app.get_key_display(one.binding)} {one.binding.description} ")
            for one in self.screen.active_bindings.values()
            if one.binding.show
        }
        for action in _SPARE:
            if sum(widths.values()) - 1 > self.app.size.width:
                widths.pop(action, None)
        return (key for key in super().compose() if getattr(key, "action", "") in widths)

    def on_resize(self) -> None:
        self.bindings_changed(self.screen)
