"""Securities, their holders and their stock events."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.queries.report import Row
from ledger.queries.selection import Selection
from ledger.reports import lists
from ledger.reports.holdings import holders
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.screens.events import EventsScreen
from tui.table import PagedTable
from tui.tasks import documents
from tui.tasks.events import choose_event
from tui.tasks.master_data import edit_security


class SecuritiesScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "add", "Add"),
        Binding("e", "edit", "Edit"),
        Binding("S", "event", "Event", tooltip="Book a stock event"),
        Binding("p", "holders", "Print", tooltip="The list of holders"),
        Binding("E", "events", "Events", tooltip="The stock events that are booked, and their claims"),
    ]

    def body(self) -> Iterable[Widget]:
        yield PagedTable(lambda transaction: lists.securities(transaction, self.desk.as_of))

    def open(self, row: Row) -> None:
        desk = self.desk
        desk.push_screen(
            ReportScreen(lambda transaction: holders(transaction, Selection(last=desk.as_of, isin=row["isin"])))
        )

    def action_add(self) -> None:
        edit_security(self.desk)

    def action_edit(self) -> None:
        if self.row:
            edit_security(self.desk, self.row)

    def action_event(self) -> None:
        choose_event(self.desk, self.row["isin"] if self.row else "")

    def action_events(self) -> None:
        self.desk.push_screen(EventsScreen())

    def action_holders(self) -> None:
        documents.holders(self.desk, self.row["isin"] if self.row else "")
