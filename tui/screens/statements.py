"""The Depository's statements, and the breaks between them and the book."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.queries.report import Row
from ledger.reports import lists
from ledger.reports.reconciliation import breaks_report, reconciliation
from tui.screens.drill_down import DrillDownScreen, ReportScreen, with_operation
from tui.table import PagedTable
from tui.tasks import by_hand, importing, reconciling


class BreaksScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("m", "match", "Match"),
        Binding("a", "assign", "Assign", tooltip="Assign from 243"),
        Binding("e", "remark(True)", "Explain"),
        Binding("n", "remark(False)", "Note or owner", show=False),
        Binding("c", "reconcile", "Reconcile", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._breaks = PagedTable(
            lambda transaction: breaks_report(transaction, self._day),
            keep=("cause", "kind", "isin", "difference", "age"),
        )

    @property
    def _day(self) -> date:
        return self.desk.as_of or self.desk.firm.settings.today

    def body(self) -> Iterable[Widget]:
        yield self._breaks

    def _chosen(self) -> Row | None:
        if self._breaks.current is None:
            self.desk.tell("There is no break to work on.")
        return self._breaks.current

    def action_match(self) -> None:
        if row := self._chosen():
            reconciling.match(self.desk, row)

    def action_assign(self) -> None:
        if (row := self._chosen()) and row["kind"] == "in 243":
            with_operation(self.desk, row["operation_id"], lambda rows: by_hand.next_step(self.desk, rows))
        elif row:
            self.desk.tell("Only a receipt in 243 can be assigned.", warning=True)

    def action_remark(self, explains: bool) -> None:
        if row := self._chosen():
            reconciling.remark(self.desk, row, explains)

    def action_reconcile(self) -> None:
        self.app.push_screen(ReportScreen(lambda transaction: reconciliation(transaction, self._day)))


class StatementsScreen(BreaksScreen):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("i", "import_statement", "Import")]

    def body(self) -> Iterable[Widget]:
        yield self._breaks
        yield PagedTable(lambda transaction: lists.statements(transaction, self.desk.as_of), True, ("date", "kind"))

    def action_import_statement(self) -> None:
        importing.import_file(self.desk, "statement")
