"""The Depository's statements, and the breaks between them and the book."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.queries.report import Row
from ledger.reconciliation.model import BANK_ENTRY, CASH, EVENT, IN_ADJUSTMENT, SETTLED_AMOUNT
from ledger.reports import lists
from ledger.reports.reconciliation import breaks_report, cash_reconciliation, reconciliation
from tui.screens.drill_down import DrillDownScreen, ReportScreen, with_operation
from tui.screens.paper import PaperScreen
from tui.table import PagedTable
from tui.tasks import by_hand, events, importing, money, reconciling


class BreaksScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("m", "match", "Match"),
        Binding("n", "assign", "Next step", tooltip="Say whose it is, or book an event's differences"),
        Binding("j", "remark(True)", "Explain"),
        Binding("t", "remark(False)", "Note or owner", show=False),
        Binding("R", "reconcile", "Reconcile", show=False),
        Binding("K", "reconcile_cash", "Reconcile the money with the bank", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._breaks = PagedTable(
            lambda transaction: breaks_report(transaction, self.desk.day),
            keep=("cause", "kind", "isin", "difference", "amount", "age"),
        )

    def body(self) -> Iterable[Widget]:
        yield self._breaks

    def _chosen(self) -> Row | None:
        row = self.row if self.table is self._breaks else None
        if row is None:
            self.desk.tell("The cursor is on no break.")
        return row

    def action_match(self) -> None:
        if (row := self._chosen()) and row["kind"] in (CASH, SETTLED_AMOUNT):
            self.desk.tell("This break has no entry to match. Book what is missing, or explain it.", warning=True)
        elif row and row["kind"] == EVENT:
            events.adjust(self.desk, row["id"])
        elif row:
            (money.match_entry if row["kind"] == BANK_ENTRY else reconciling.match)(self.desk, row)

    def action_assign(self) -> None:
        if (row := self._chosen()) and row["kind"] in (IN_ADJUSTMENT, SETTLED_AMOUNT):
            with_operation(self.desk, row["operation_id"], lambda rows: by_hand.next_step(self.desk, rows))
        elif row and row["kind"] == BANK_ENTRY:
            money.assign_entry(self.desk, row)
        elif row and row["kind"] == EVENT:
            events.adjust(self.desk, row["id"])
        elif row:
            self.desk.tell("This break has nothing to assign. Match it, or explain it.", warning=True)

    def action_remark(self, explains: bool) -> None:
        if row := self._chosen():
            reconciling.remark(self.desk, row, explains)

    def action_reconcile(self) -> None:
        self.app.push_screen(ReportScreen(lambda transaction: reconciliation(transaction, self.desk.day)))

    def action_reconcile_cash(self) -> None:
        self.app.push_screen(
            ReportScreen(lambda transaction: cash_reconciliation(transaction, self.desk.day), keep=("status",))
        )


class StatementsScreen(BreaksScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("i", "import_statement", "Import"),
        Binding("a", "type_in", "Add", tooltip="Type in a statement that came on paper"),
    ]

    def body(self) -> Iterable[Widget]:
        yield self._breaks
        yield PagedTable(lambda transaction: lists.statements(transaction, self.desk.as_of), True, ("date", "kind"))

    def action_import_statement(self) -> None:
        importing.import_file(self.desk, "statement")

    def action_type_in(self) -> None:
        self.app.push_screen(PaperScreen())
