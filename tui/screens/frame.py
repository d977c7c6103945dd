"""What every screen has: the header, the row of screens, its tables and the footer."""

from collections.abc import Iterable
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Static

from ledger.queries.report import Row
from tui.base import DeskBase, desk_of
from tui.dialogs import Notice, pairs_table
from tui.footer import FittingFooter
from tui.table import PagedTable
from tui.tasks import exporting

# Each screen's name and its short form, in the order of the number keys.
SCREENS = {
    "today": "Today", "operations": "Ops", "clients": "Clnts", "securities": "Secs",
    "accounts": "Accts", "journal": "Jrnl", "statements": "Stmts", "export": "Exp",
    "settlement": "Settl", "auctions": "Auct",
}  # fmt: skip


class DeskScreen(Screen[None]):
    AUTO_FOCUS = "DataTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "back", "Back"),
        Binding("v", "view_row", "View the whole row", show=False),
        Binding("w", "save", "Save the table to a file", show=False),
        Binding("f5", "reload", "Read again", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._header, self._tabs = Static(classes="header"), Static(classes="tabs")
        self._is_stale = True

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
        yield from (self._header, self._tabs, *self.body(), FittingFooter())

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
        self._draw_header()

    def _catch_up(self) -> None:
        self._draw_header()
        if self._is_stale:
            self._is_stale = False
            self.action_reload()

    def action_reload(self) -> None:
        for table in self.query(PagedTable):
            table.marked = {}
            table.turn("stay")

    def _draw_header(self) -> None:
        desk, width = self.desk, self.app.size.width - 2
        settings = desk.firm.settings
        state = Text(f"Day {settings.accounting_day}")
        if desk.as_of:
            state = Text(f" As of {desk.as_of} ", "bold reverse")
        if desk.book.database.read_only:
            state = Text.assemble(("read-only", "bold"), " · ", state)
        name = Text.assemble(("Tierbook", "bold"), f" · {settings.name} · {settings.participant} · {desk.book.user}")
        name.truncate(max(width - len(state) - 1, 1), overflow="ellipsis", pad=True)
        self._header.update(Text.assemble(name, " ", state))
        roomy, tabs = sum(len(name) + 3 for name in SCREENS) <= width, Text()
        gap = " " * (sum(len(name) + 4 for name in SCREENS) <= width)
        for number, (mode, short) in enumerate(SCREENS.items(), 1):
            if mode == desk.current_mode:
                tabs.append(f" {number % 10} {mode.capitalize()} ", "bold reverse")
            else:
                tabs.append(f" {number % 10}", "bold").append(f" {mode.capitalize() if roomy else short}{gap}")
        self._tabs.update(tabs)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return len(self.app.screen_stack) > 1 if action == "back" else True

    def action_back(self) -> None:
        self.app.pop_screen()

    def action_view_row(self) -> None:
        if self.table.report and (row := self.row):
            pairs = [(column.title, column.text(row[column.name])) for column in self.table.report.columns]
            self.app.push_screen(Notice(self.table.report.title, pairs_table([pair for pair in pairs if pair[1]])))

    def action_save(self) -> None:
        if self.table.report:
            exporting.save(self.desk, self.table.source, self.table.report.title, self.table.search)
