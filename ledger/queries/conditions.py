"""A selection or a search in SQL: the accounts that it picks, and their balances and open operations on a day."""

from datetime import date, timedelta
from typing import Any

from sqlalchemy import ColumnElement, FromClause, case, func, or_, select

from charts.accounts import ACCOUNTS, CASH_ACCOUNTS, covered_by
from charts.correspondence import OPERATIONS
from ledger.master_data.clients import find_client
from ledger.master_data.securities import find_security
from ledger.problems import choose_from, refusal
from ledger.queries.building import built_once
from ledger.queries.paging import Condition, Query, holding_words
from ledger.queries.selection import Selection
from ledger.storage.tables import FOREVER, account, client, day_balance, security, security_term, span
from ledger.transaction import Transaction

_DAYS = day_balance.alias()


def check_selection(transaction: Transaction, selection: Selection) -> None:
    """A mistyped filter must not pass for an empty result."""
    if selection.first and selection.last and selection.first > selection.last:
        raise refusal(
            f"The period starts on {selection.first}, after it ends on {selection.last}.", "Swap them.", "first"
        )
    if selection.isin:
        find_security(transaction, selection.isin)
    if selection.client:
        find_client(transaction, selection.client)
    if selection.account and selection.account not in ACCOUNTS and selection.account not in CASH_ACCOUNTS:
        raise refusal(f"There is no account {selection.account}.", "`tierbook chart` lists them.", "account")
    if selection.operation and selection.operation not in OPERATIONS:
        remedy = choose_from(selection.operation, OPERATIONS)
        raise refusal(f"There is no operation '{selection.operation}'.", remedy, "operation")
    settings = transaction.settings
    settings.check_general_account(
        selection.activity or settings.usual_activity, selection.nature or settings.usual_nature
    )


def accounts_in(selection: Selection, table: FromClause) -> list[Condition]:
    """Conditions on an account's parameters, apart from its asset."""
    conditions = [table.c[name] == value for name, value in selection.parameters.items()]
    if selection.account:
        conditions.append(table.c.number.in_(covered_by(selection.account) or [selection.account]))
    return conditions


def securities_accounts(selection: Selection) -> list[Condition]:
    """Conditions that pick accounts of the securities book, in a form that its indexes serve."""
    conditions = [account.c.nature != "", *accounts_in(selection, account)]
    if selection.isin:
        conditions.append(account.c.asset == selection.isin)
    elif selection.account and not selection.client:
        conditions.append(account.c.asset.in_(select(security.c.isin)))
    return conditions


def clients_like(search: str) -> Query:
    """The codes of those whose code or name holds every word."""
    return select(client.c.client).where(holding_words(client.c.folded_name, search))


def securities_like(search: str) -> Query:
    """The ISINs of those whose ISIN, or any name that they have had, holds every word."""
    return select(security_term.c.isin).where(holding_words(security_term.c.folded_name, search))


def accounts_like(search: str) -> list[Condition]:
    """Accounts whose owner, security or number holds each word."""
    return [
        or_(
            account.c.client.in_(clients_like(word)),
            account.c.asset.in_(securities_like(word)),
            account.c.number == word,
        )
        for word in search.split()
    ]


def open_on(day: date | None) -> list[Condition]:
    """The spans that are open at the end of a day, or with none now."""
    return [span.c.closed == FOREVER] if day is None else [span.c.closed > day, span.c.opened <= day]


def eve_of(first: date | None) -> date:
    """The day whose balances open a period."""
    return first - timedelta(1) if first and first > date.min else date.min


@built_once
def balance_on(day: date | None, table: FromClause = account) -> ColumnElement[Any]:
    """An account's balance at the end of a day: one index look-up, however long its history."""
    if day is None:
        return table.c.balance
    earlier = select(_DAYS.c.balance).where(_DAYS.c.account_id == table.c.id, _DAYS.c.day <= day)
    latest = earlier.order_by(_DAYS.c.day.desc()).limit(1).correlate_except(_DAYS).scalar_subquery()
    return case((table.c.last_day <= day, table.c.balance), else_=func.coalesce(latest, 0))


def as_of(title: str, day: date | None) -> str:
    return f"{title} at the end of {day}" if day else title
