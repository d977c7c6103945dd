"""The stock events that are booked, and the claims that they gave rise to."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.queries.report import Row
from ledger.queries.selection import Selection
from ledger.reports import events as reports
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.table import PagedTable
from tui.tasks import events


class EventsScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "adjust", "Next step", tooltip="Book the event's differences, or the claim"),
        Binding("h", "fractions", "Fractions", tooltip="Pay holders for their fractions"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._events = PagedTable(
            lambda transaction: reports.events(transaction, Selection(last=self.desk.as_of)),
            keep=("reference", "kind", "record_date", "status"),
        )

    def body(self) -> Iterable[Widget]:
        yield self._events
        yield PagedTable(lambda transaction: reports.claims(transaction, Selection()), keep=("reference", "status"))

    def open(self, row: Row) -> None:
        if "event" in row:
            events.claim(self.desk, row)
        else:
            self.desk.push_screen(ReportScreen(lambda transaction: reports.shares(transaction, row["id"])))

    def action_adjust(self) -> None:
        if row := self.row:
            events.claim(self.desk, row) if "event" in row else events.adjust(self.desk, row["id"])

    def action_fractions(self) -> None:
        if (row := self.row) and "event" not in row:
            events.fractions(self.desk, row)
