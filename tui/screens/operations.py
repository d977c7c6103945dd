"""Operations, open and finished, and their next steps."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.queries.report import Report
from ledger.queries.selection import Selection
from ledger.reports.operations import VIEWS, operations
from ledger.transaction import Transaction
from tui.screens.drill_down import OPERATION_KEYS, DrillDownScreen
from tui.table import PagedTable
from tui.tasks import by_hand


class OperationsScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        *OPERATION_KEYS,
        Binding("space", "mark", "Mark"),
        Binding("a", "mark(True)", "Mark the whole page", show=False),
        Binding("f", "next_view", "List", tooltip="Open, due, suspended, in 243, or all"),
    ]

    def __init__(self, view: str = "open") -> None:
        super().__init__()
        self._view = view

    def _source(self, transaction: Transaction) -> Report:
        return operations(transaction, Selection(last=self.desk.as_of), self._view)

    def body(self) -> Iterable[Widget]:
        yield PagedTable(
            self._source, keep=("reference", "operation", "quantity", "client", "isin", "next", "remaining")
        )

    def action_next_view(self) -> None:
        names = list(VIEWS)
        self._view = names[(names.index(self._view) + 1) % len(names)]
        self.table.backwards, self.table.marked = self._view == "all", {}
        self.table.turn("first")

    def action_mark(self, everything: bool = False) -> None:
        self.table.mark(everything)

    def action_next_step(self, choose: bool = False) -> None:
        by_hand.next_step(self.desk, self.table.chosen, choose)

    def action_reverse(self) -> None:
        if self.row:
            by_hand.reverse(self.desk, self.row)

    def action_correct(self) -> None:
        if self.row:
            by_hand.correct(self.desk, self.row)

    def action_allow_short(self) -> None:
        if self.row:
            by_hand.allow_short(self.desk, self.row)
