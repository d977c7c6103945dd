"""Balances of securities accounts at the end of a day."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import BigInteger, cast, func, select

from ledger.master_data.clients import name_on
from ledger.master_data.securities import all_securities
from ledger.queries.conditions import accounts_like, as_of, balance_on, check_selection, securities_accounts
from ledger.queries.paging import paged
from ledger.queries.report import Page, Report, Row, columns
from ledger.queries.selection import Selection
from ledger.storage.tables import account
from ledger.transaction import Transaction

_COLUMNS = columns("isin account activity nature client debit# credit# (running_number%) client_name security")
# In the order of the accounts' index, so that the first page is ready without reading the rest.
_KEY = {"isin": account.c.asset, "account": account.c.number} | {
    name: account.c[name] for name in ("client", "activity", "nature", "running_number")
}


def balances(transaction: Transaction, selection: Selection) -> Report:
    check_selection(transaction, selection)
    total = cast(func.sum(balance_on(selection.last)), BigInteger)
    query = (
        select(*(column.label(name) for name, column in _KEY.items()))
        .add_columns(
            total.label("balance"), func.coalesce(name_on(account.c.client, selection.last), "").label("client_name")
        )
        .where(*securities_accounts(selection))
        .group_by(*_KEY.values())
        .having(total != 0)
    )

    def rows(page: Page) -> Iterator[Row]:
        securities = all_securities(transaction, selection.last or date.max)
        for row in paged(transaction, query.where(*accounts_like(page.search)), _KEY, page):
            sides = {"debit": max(-row["balance"], 0), "credit": max(row["balance"], 0)}
            yield row | sides | {"security": securities[row["isin"]].name}

    empty = "No account has a balance here. Opening balances come in with `tierbook import balances`."
    return Report(as_of("Balances", selection.last), _COLUMNS, rows, empty)
