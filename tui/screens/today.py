"""Today: the day's work in order, the money that is about to settle, and the deals that are failing."""

from collections.abc import Callable, Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widget import Widget

from auctions.book.payments import due_count
from ledger.queries.report import Report, Row
from ledger.queries.selection import Selection
from ledger.reports import checklist
from ledger.reports.exceptions import exceptions
from ledger.reports.operations import operations
from ledger.transaction import Transaction
from tui.screens.approvals import ApprovalsScreen
from tui.screens.auctions import PaymentsScreen
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.screens.operations import OPERATION_COLUMNS, OperationsScreen
from tui.screens.statements import BreaksScreen
from tui.table import PagedTable
from tui.tasks import closing, controls, day_run, exporting, importing, money


class TodayScreen(DrillDownScreen):
    HAS_DETAIL = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("W", "run_day", "Run the day", tooltip="Run the whole day, from the inbox to the outbox"),
        Binding("Z", "close_day", "Close the day"),
    ]

    def _checklist(self, transaction: Transaction) -> Report:
        day = self.desk.as_of
        return checklist.checklist(transaction, day, due_count(transaction, day or transaction.settings.today))

    def body(self) -> Iterable[Widget]:
        desk, work = self.desk, PagedTable(self._checklist, keep=("progress",), classes="checklist")
        work.grid.show_header = False
        yield Container(
            work,
            PagedTable(
                lambda transaction: checklist.coming_settlements(transaction, desk.as_of),
                keep=("day", "net", "currency"),
            ),
            PagedTable(
                lambda transaction: checklist.failing_deals(transaction, desk.as_of), keep=("reference", "days")
            ),
            PagedTable(
                lambda transaction: operations(transaction, Selection(last=desk.as_of)),
                keep=OPERATION_COLUMNS,
                classes="when-wide",
            ),
            classes="today",
        )

    def open(self, row: Row) -> None:
        desk, day = self.desk, self.desk.day
        screens: dict[str, Callable[[], DrillDownScreen]] = {
            "breaks": BreaksScreen,
            "approvals": ApprovalsScreen,
            "payments": PaymentsScreen,
            "open": OperationsScreen,
            "unidentified": lambda: OperationsScreen("unidentified"),
            "exceptions": lambda: ReportScreen(
                lambda transaction: exceptions(transaction, Selection(day, desk.as_of)), keep=("kind",)
            ),
        }
        tasks = {
            "link": money.link_bank_account,
            "close": closing.close_day,
            "export": exporting.export,
            "verify": controls.verify_book,
        }
        if (name := row.get("list", "")) in screens:
            desk.push_screen(screens[name]())
        elif name in tasks:
            tasks[name](desk)
        elif name in ("clients", "securities"):
            desk.switch_mode(name)
        elif name:
            importing.import_file(desk, name)
        else:
            super().open(row)

    def action_run_day(self) -> None:
        day_run.run_the_day(self.desk)

    def action_close_day(self) -> None:
        closing.close_day(self.desk)
