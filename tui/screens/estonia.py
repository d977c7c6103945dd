"""The Estonian register: the orders with what has become of them, and the accounts' holdings."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from ledger.queries.report import Row
from settlement.estonia import reports
from settlement.local.estonia.orders import report
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.table import PagedTable
from tui.tasks import settling
from tui.tasks.asking import pick


class EstoniaScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "order", "Add", tooltip="Submit any order"),
        Binding("y", "order('accept')", "Agree", tooltip="Accept the order", show=False),
        Binding("x", "order('withdraw')", "Take back", tooltip="Withdraw the order", show=False),
        Binding("n", "advance", "Next step", tooltip="Advance a day"),
        Binding("M", "reports", "Messages", tooltip="The register's reports", show=False),
    ]

    def body(self) -> Iterable[Widget]:
        yield PagedTable(
            lambda transaction: report(transaction, "orders"),
            backwards=True,
            keep=("order", "reference", "status", "reason"),
            classes="tall",
        )
        yield PagedTable(lambda transaction: report(transaction, "holdings"), keep=("name", "isin", "held", "frozen"))

    def open(self, row: Row) -> None:
        self.action_view_row()

    def action_order(self, kind: str = "") -> None:
        """The row under the cursor fills in what it can."""
        row = self.row or {}
        known = {"order_reference": row.get("id")} | dict.fromkeys(("folio", "folio_out"), row.get("folio"))
        known |= {"isin": row["isin"]} if "folio" in row else {}
        if kind:
            settling.estonian_order(self.desk, kind, known)
        else:
            settling.choose_estonian_order(self.desk, known)

    def action_advance(self) -> None:
        settling.advance(self.desk)

    def action_reports(self) -> None:
        def show(name: str) -> None:
            if name == "schedule":
                self.app.push_screen(ReportScreen(lambda _: reports.schedule()))
            else:
                self.app.push_screen(ReportScreen(lambda transaction: report(transaction, name)))

        titles = {name: one[0] for name, one in reports.REPORTS.items()} | {"schedule": "The day's hours (Annex 1)"}
        pick(self.desk, "The register's reports", titles, show)
