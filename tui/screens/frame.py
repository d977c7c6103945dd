"""What every screen has: the header, the row of screens, its tables and the footer."""

from collections.abc import Iterable
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Static

from ledger.queries.report import Row
from tui.base import DeskBase, desk_of
from tui.detail import WIDE, Detail, pairs_of
from tui.dialogs import Notice, pairs_table
from tui.footer import FittingFooter
from tui.table import PagedTable
from tui.tasks import exporting

# In the order of the number keys.
SCREENS = (
    "today", "operations", "clients", "securities", "accounts", "journal", "statements", "export", "settlement",
    "auctions",
)  # fmt: skip
# The keys that change the book.
_BOOKING_KEYS = frozenset({*"aceghijmnstuxyGHOSWXZ", "exclamation_mark", "plus", "minus"})


class DeskScreen(Screen[None]):
    AUTO_FOCUS = "DataTable"
    HAS_DETAIL = True
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "back", "Back"),
        Binding("v", "view_row", "View the whole row", show=False),
        Binding("w", "save", "Save the table to a file", show=False),
        Binding("f5", "reload", "Read again", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._header, self._tabs = Static(classes="header"), Static(classes="tabs")
        self._is_stale, self._detail = True, Detail()

    @property
    def desk(self) -> DeskBase:
        return desk_of(self)

    @property
    def table(self) -> PagedTable:
        """The table that has the cursor."""
        tables = list(self.query(PagedTable))
        return next((table for table in tables if self.focused and table in self.focused.ancestors), tables[0])

    @property
    def row(self) -> Row | None:
        return self.table.current

    def known(self) -> Row:
        """What a booking started here can take for granted."""
        return {}

    def body(self) -> Iterable[Widget]:
        return ()

    def compose(self) -> ComposeResult:
        yield from (
            self._header,
            self._tabs,
            Horizontal(Vertical(*self.body(), classes="body"), self._detail),
            FittingFooter(),
        )

    def on_mount(self) -> None:
        self.desk.changed.subscribe(self, self._changed, immediate=True)
        self._catch_up()

    def _changed(self, _: None) -> None:
        self._is_stale = True
        if self.is_current:
            self._catch_up()

    def on_screen_resume(self) -> None:
        self._catch_up()

    def on_resize(self) -> None:
        self._lay_out()

    def _catch_up(self) -> None:
        self._lay_out()
        if self._is_stale:
            self._is_stale = False
            self.action_reload()

    def action_reload(self) -> None:
        for table in self.query(PagedTable):
            table.turn("stay")

    def _lay_out(self) -> None:
        width = self.app.size.width
        self._draw_header(width - 2)
        self._draw_tabs(width - 2)
        self.set_class(width >= WIDE, "wide")
        self._detail.display = self.HAS_DETAIL and width >= WIDE

    def _draw_header(self, width: int) -> None:
        desk = self.desk
        settings = desk.firm.settings
        state = Text(f"Day {settings.accounting_day}")
        if desk.as_of:
            state = Text(f" As of {desk.as_of} ", "bold reverse")
        if desk.book.database.read_only:
            state = Text.assemble(("read-only", "bold"), " · ", state)
        name = Text.assemble(
            ("Tierbook", f"bold {self.app.current_theme.accent}"),
            f" · {settings.name} · {settings.participant} · {desk.book.user}",
        )
        name.truncate(max(width - len(state) - 1, 1), overflow="ellipsis", pad=True)
        self._header.update(Text.assemble(name, " ", state))

    def _draw_tabs(self, width: int) -> None:
        tabs, is_roomy = Text(), sum(len(name) + 4 for name in SCREENS) <= width
        for number, mode in enumerate(SCREENS, 1):
            label, is_here = mode.capitalize(), mode == self.desk.current_mode
            tabs.append("\n" * (number == 6 and not is_roomy))
            tabs.append(f" {number % 10}", "bold reverse" if is_here else f"bold {self.app.current_theme.accent}")
            tabs.append(f" {label} ", "bold reverse" * is_here).append("" if is_roomy else " " * (11 - len(label)))
        self._tabs.update(tabs)

    def on_paged_table_moved(self) -> None:
        self._detail.follow(self.table)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "back":
            return len(self.app.screen_stack) > 1
        own = (one for kind in type(self).__mro__ for one in vars(kind).get("BINDINGS", ()) if isinstance(one, Binding))
        return self.desk.may_book or not any(
            one.key in _BOOKING_KEYS and one.action.partition("(")[0] == action for one in own
        )

    def action_back(self) -> None:
        self.app.pop_screen()

    def action_view_row(self) -> None:
        if self.table.report and (row := self.row):
            self.app.push_screen(Notice(self.table.report.title, pairs_table(pairs_of(self.table, row))))

    def action_save(self) -> None:
        if self.table.report:
            exporting.save(self.desk, self.table.source, self.table.report.title, self.table.search)
