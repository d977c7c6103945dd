"""Operations, open and finished, and their next steps."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.queries.report import Report, Row
from ledger.queries.selection import Selection
from ledger.reports.operations import VIEWS, operations
from ledger.transaction import Transaction
from tui.screens.drill_down import OPERATION_KEYS, DrillDownScreen
from tui.table import PagedTable
from tui.tasks import by_hand

OPERATION_COLUMNS = ("reference", "operation", "quantity", "client", "isin", "state")


class OperationsScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        *OPERATION_KEYS,
        Binding("space", "mark", "Mark"),
        Binding("asterisk", "mark(True)", "Mark the whole page", show=False),
        Binding("f", "next_view", "Filter", tooltip="Open, due, suspended, in 243, or all"),
    ]

    def __init__(self, view: str = "open") -> None:
        super().__init__()
        self._view = view

    def _source(self, transaction: Transaction) -> Report:
        return operations(transaction, Selection(last=self.desk.as_of), self._view)

    def body(self) -> Iterable[Widget]:
        yield PagedTable(self._source, keep=OPERATION_COLUMNS)

    def action_next_view(self) -> None:
        names = list(VIEWS)
        self._view = names[(names.index(self._view) + 1) % len(names)]
        self.table.backwards, self.table.marked = self._view == "all", {}
        self.table.turn("first")

    def action_mark(self, everything: bool = False) -> None:
        self.table.mark(everything)

    def _only(self) -> list[Row]:
        if len(self.table.chosen) > 1:
            self.desk.tell("This takes one operation at a time. Space takes a mark off.", warning=True)
        return self.table.chosen * (len(self.table.chosen) == 1)

    def action_next_step(self, choose: bool = False) -> None:
        by_hand.next_step(self.desk, self.table.chosen, choose, self.table.unmark)

    def action_reverse(self) -> None:
        by_hand.reverse(self.desk, self.table.chosen, self.table.unmark)

    def action_correct(self) -> None:
        for row in self._only():
            by_hand.correct(self.desk, row)

    def action_allow_short(self) -> None:
        for row in self._only():
            by_hand.allow_short(self.desk, row)
