"""Today: what needs a person, and how busy the days are."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Static

from auctions.book.payments import due_count
from ledger.queries.report import Report, Row
from ledger.queries.selection import Selection
from ledger.reports import today
from ledger.reports.exceptions import exceptions
from ledger.transaction import Transaction
from tui.base import reading
from tui.plots import Bars
from tui.screens.approvals import ApprovalsScreen
from tui.screens.auctions import PaymentsScreen
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.screens.operations import OperationsScreen
from tui.screens.statements import BreaksScreen
from tui.table import PagedTable
from tui.tasks import reconciling


class TodayScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("c", "close_day", "Close day")]

    def __init__(self) -> None:
        super().__init__()
        self._day = Static(classes="lead", markup=False)
        self._traded = Bars("Securities traded", "No trades in the last three weeks.")
        self._due = Bars("Deals to settle", "None is waiting.", from_start=True)

    def _agenda(self, transaction: Transaction) -> Report:
        return today.agenda(
            transaction, self.desk.as_of, due_count(transaction, self.desk.as_of or transaction.settings.today)
        )

    def body(self) -> Iterable[Widget]:
        yield self._day
        yield PagedTable(self._agenda, classes="agenda")
        yield Horizontal(self._traded, self._due, classes="plots")

    def action_reload(self) -> None:
        super().action_reload()
        firm, settings = self.desk.firm, self.desk.firm.settings
        day = self.desk.as_of or settings.today
        state = f"Closed through {settings.closed_through}." if settings.closed_through else "No day has been closed."
        if not (firm.clients and firm.securities):
            state = "Begin with i, and import securities and clients."
        self._day.update(f"{day:%A} {day.day} {day:%B %Y}. {state}")
        reading(self, lambda transaction: today.volumes(transaction, day), self._plot, lambda _: None, group="plots")

    def _plot(self, volumes: today.Volumes) -> None:
        for plot, sizes in ((self._traded, volumes.traded), (self._due, volumes.due)):
            plot.show([(f"{day:%a %m-%d}", size) for day, size in sizes.items()])

    def open(self, row: Row) -> None:
        desk = self.desk
        if row["list"] == "breaks":
            desk.push_screen(BreaksScreen())
        elif row["list"] in ("approvals", "payments"):
            desk.push_screen(ApprovalsScreen() if row["list"] == "approvals" else PaymentsScreen())
        elif row["list"] == "exceptions":
            first = desk.as_of or desk.firm.settings.today
            desk.push_screen(
                ReportScreen(lambda transaction: exceptions(transaction, Selection(first, desk.as_of)), keep=("kind",))
            )
        else:
            desk.push_screen(OperationsScreen(row["list"]))

    def action_close_day(self) -> None:
        reconciling.close_day(self.desk)
