"""Clients, and one client's holdings, money and open operations."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from ledger.queries.report import Row
from ledger.queries.selection import Selection
from ledger.reports import lists
from ledger.reports.cash import cash
from ledger.reports.client_statement import client_statement
from ledger.reports.holdings import holdings
from ledger.reports.operations import operations
from tui.screens.drill_down import DrillDownScreen, ReportScreen
from tui.table import PagedTable
from tui.tasks import documents, exporting
from tui.tasks.master_data import close_account, edit_client, open_account


class ClientsScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("a", "add", "Add"), Binding("e", "edit", "Edit")]

    def body(self) -> Iterable[Widget]:
        yield PagedTable(lambda transaction: lists.clients(transaction, self.desk.as_of))

    def open(self, row: Row) -> None:
        self.app.push_screen(ClientScreen(row))

    def action_add(self) -> None:
        edit_client(self.desk)

    def action_edit(self) -> None:
        if self.row:
            edit_client(self.desk, self.row)


class ClientScreen(DrillDownScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("p", "statement", "Print", tooltip="A statement or a certificate"),
        Binding("L", "accounts", "List the personal accounts", show=False),
        Binding("plus", "open_account", "Open another personal account", show=False),
        Binding("minus", "close_account", "Close a personal account", show=False),
    ]

    def __init__(self, client: Row) -> None:
        super().__init__()
        self._client, self._code = client, client["client"]

    def _selection(self) -> Selection:
        return Selection(last=self.desk.as_of, client=self._code)

    def known(self) -> Row:
        return super().known() | {"client": self._code}

    def body(self) -> Iterable[Widget]:
        yield Static(
            f"{self._client['name']} ({self._code}), {self._client['ownership']} ownership",
            classes="lead",
            markup=False,
        )
        yield PagedTable(
            lambda transaction: holdings(transaction, self._selection()),
            keep=("security", "held", "free", "value", "price_date"),
            classes="tall",
        )
        yield PagedTable(lambda transaction: cash(transaction, self._selection()), classes="short")
        yield PagedTable(lambda transaction: operations(transaction, self._selection()), keep=("operation",))

    def action_statement(self) -> None:
        documents.choose_for_client(self.desk, self._code, self._save_page)

    def _save_page(self) -> None:
        selection = self._selection()
        exporting.save(
            self.desk,
            lambda transaction: client_statement(transaction, selection),
            f"statement {self._code}",
            suffix=".html",
        )

    def action_accounts(self) -> None:
        self.app.push_screen(ReportScreen(lambda transaction: lists.personal_accounts(transaction, self._code)))

    def action_open_account(self) -> None:
        open_account(self.desk, self._code)

    def action_close_account(self) -> None:
        close_account(self.desk, self._code)
