"""The journal, newest entry first."""

from collections.abc import Iterable

from textual.widget import Widget

from ledger.reports.journal import journal
from tui.screens.filtered import FilteredScreen
from tui.table import PagedTable


class JournalScreen(FilteredScreen):
    FILTERS = ("first", "last", "isin", "client", "account", "operation", "entry_code", "user")

    def body(self) -> Iterable[Widget]:
        yield PagedTable(
            lambda transaction: journal(transaction, self.selection),
            backwards=True,
            keep=("date", "credit_client", "debit_client", "debit", "credit", "quantity", "isin"),
        )
