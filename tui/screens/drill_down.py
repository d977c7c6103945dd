"""From a figure to its evidence: balance, register, entry, operation. Enter descends and Esc returns."""

from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget

from charts.accounts import ISSUER
from imports.source_lines import source_lines
from ledger.queries.report import Column, Report, Row, listing
from ledger.queries.selection import Selection
from ledger.reports import accounts, lists, operations
from ledger.transaction import Transaction
from ledger.values import money
from tui.base import DeskBase, reading
from tui.help import account_name
from tui.screens.frame import DeskScreen
from tui.table import PagedTable, Source
from tui.tasks import by_hand
from tui.timeline import timeline

_ENTRY_FIELDS = (
    "date isin quantity currency amount debit debit_client debit_pledgee debit_activity debit_nature "
    "credit credit_client "
    "credit_pledgee credit_activity credit_nature operation step paragraph reference entry_code operation_code "
    "document source note reason recorded_by recorded_at approved_by"
)

OPERATION_KEYS: list[BindingType] = [
    Binding("n", "next_step", "Next step"),
    Binding("s", "next_step(True)", "Other step", show=False),
    Binding("x", "reverse", "Take back", tooltip="Reverse the latest step"),
    Binding("c", "correct", "Correct", tooltip="Correct the price or the commission"),
    Binding("exclamation_mark", "allow_short", "Allow as a short sale", show=False),
]


class DrillDownScreen(DeskScreen):
    """A screen on which Enter opens what lies behind any row."""

    def on_paged_table_opened(self, event: PagedTable.Opened) -> None:
        self.open(event.row)

    def open(self, row: Row) -> None:
        if screen := behind(self.desk, row):
            self.app.push_screen(screen)
        else:
            self.action_view_row()


class ReportScreen(DrillDownScreen):
    def __init__(self, source: Source, backwards: bool = False, keep: Sequence[str] = ()) -> None:
        super().__init__()
        self._table = PagedTable(source, backwards, keep)

    def body(self) -> Iterable[Widget]:
        yield self._table


class EntryScreen(ReportScreen):
    HAS_DETAIL = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("l", "source", "Source line", tooltip="Its line in the statement")]

    def __init__(self, entry: Row) -> None:
        # In a register's row, `debit` and `credit` are figures.
        fields = entry | {side: entry[f"{side}_account"] for side in ("debit", "credit")}
        if len(entry["isin"]) == 3:
            fields |= {"isin": None, "quantity": None, "currency": entry["isin"], "amount": money(entry["quantity"])}
        fields |= {side: account_name(fields[side]) for side in ("debit", "credit")}
        rows = [
            {
                "field": Column(name).title,
                "value": Column(name, "decimal" if name in ("quantity", "amount") else "text").text(fields[name]),
            }
            for name in _ENTRY_FIELDS.split()
            if fields.get(name)
        ]
        report = listing(f"Entry {entry['entry']}: Enter opens its operation", "field value", rows)
        super().__init__(lambda _: report)
        self._operation, self._step = entry["operation_id"], entry["step_id"]

    def action_source(self) -> None:
        def show(report: Report) -> None:
            self.app.push_screen(screen := ReportScreen(lambda _: report, keep=("line", "text")))
            screen.HAS_DETAIL = False

        reading(self, lambda transaction: source_lines(transaction, self._step), show)

    def open(self, row: Row) -> None:
        self.app.push_screen(OperationScreen(self._operation))


class OperationScreen(DrillDownScreen):
    """One operation with all its steps and entries. Its history is whole, whatever the as-of date."""

    HAS_DETAIL = False
    BINDINGS: ClassVar[list[BindingType]] = [*OPERATION_KEYS]

    def __init__(self, number: int) -> None:
        super().__init__()
        self._number, self._own = number, Selection(operation_id=number)
        self._summary = PagedTable(self._operation, keep=("operation", "state"), classes="one-row")

    def _operation(self, transaction: Transaction) -> Report:
        report = operations.operations(transaction, self._own, "all")
        return Report("Operation", report.columns, report.rows)

    def body(self) -> Iterable[Widget]:
        yield self._summary
        yield PagedTable(
            lambda transaction: timeline(transaction, self._number), keep=("date", "happened", "size", "unit")
        )

    def open(self, row: Row) -> None:
        super().open(row["behind"]) if "behind" in row else self.action_view_row()

    def action_next_step(self, choose: bool = False) -> None:
        by_hand.next_step(self.desk, self._summary.rows, choose)

    def action_reverse(self) -> None:
        by_hand.reverse(self.desk, self._summary.rows)

    def action_correct(self) -> None:
        for row in self._summary.rows:
            by_hand.correct(self.desk, row)

    def action_allow_short(self) -> None:
        for row in self._summary.rows:
            by_hand.allow_short(self.desk, row)


def _register(desk: DeskBase, row: Row, account: str) -> ReportScreen:
    parameters: Row = {name: row.get(name) or "" for name in ("isin", "client", "activity", "nature", "pledgee")}
    running_number = row.get("running_number") if desk.firm.has_running_numbers else None

    def source(transaction: Transaction) -> Report:
        selection = Selection(last=desk.as_of, account=account, running_number=running_number or None, **parameters)
        return accounts.register(transaction, selection, row.get("currency", "EUR"))

    return ReportScreen(source, backwards=True, keep=("date", "operation"))


def behind(desk: DeskBase, row: Row) -> DeskScreen | None:
    """The screen that explains a row, told from what the row holds."""
    if "entry" in row and "step_id" in row:
        return EntryScreen(row)
    if row.get("operation_id"):
        return OperationScreen(row["operation_id"])
    if "fingerprint" in row:
        return ReportScreen(lambda transaction: lists.statement_lines(transaction, row["id"]), keep=("date",))
    if row.get("account") and (row.get("isin") or row.get("currency")):
        return _register(desk, row, row["account"])
    if "reserved" in row or "in_flight" in row:
        return _register(desk, row, "1")
    if "difference" in row and "activity" in row and not row.get("currency"):
        return _register(desk, row, "20" if desk.firm.settings.role == ISSUER else "21")
    return None


def with_operation(desk: DeskBase, number: int, then: Callable[[list[Row]], object]) -> None:
    """Read an operation as it now stands, and go on with it."""
    reading(
        desk, lambda transaction: list(operations.operations(transaction, Selection(operation_id=number), "all")), then
    )
