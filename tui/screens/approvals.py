"""What waits for a second person."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.controls import approvals
from ledger.queries.report import Row
from ledger.reports import lists
from ledger.transaction import Transaction
from settlement.approvable import APPROVABLE
from tui.form import Done, Form, Run
from tui.screens.drill_down import DrillDownScreen
from tui.table import PagedTable
from tui.tasks.asking import ask_to_book, field


class ApprovalsScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "approve", "Agree", tooltip="Approve it"),
        Binding("x", "reject", "Take back", tooltip="Reject it"),
    ]

    def body(self) -> Iterable[Widget]:
        yield PagedTable(lists.approvals)

    def open(self, row: Row) -> None:
        def book(transaction: Transaction, run: Run) -> Done:
            outcome = approvals.approve(transaction, row["id"], APPROVABLE)
            return Done(outcome.summary("step", run.dry_run) or "It can be approved.", outcome)

        ask_to_book(self.desk, Form(f"Approve {row['maker']}'s {row['why']}", [], book))

    def action_approve(self) -> None:
        if self.row:
            self.open(self.row)

    def action_reject(self) -> None:
        if (row := self.row) is None:
            return

        def book(transaction: Transaction, run: Run) -> Done:
            approvals.reject(transaction, row["id"], run.values["reason"])
            return Done(f"Rejected number {row['id']}.")

        ask_to_book(
            self.desk,
            Form(
                f"Reject number {row['id']}: {row['what'][:200]}", [field(self.desk, "reason")], book, is_receipt=True
            ),
        )
