"""The cash book: each client's money, and the entries behind it."""

from collections.abc import Iterator

from sqlalchemy import BigInteger, case, cast, func, or_, select

from charts.accounts import CASH_ACCOUNTS
from ledger.master_data.clients import name_on
from ledger.master_data.tariffs import all_tariffs
from ledger.queries.conditions import accounts_in, accounts_like, as_of, balance_on, check_selection
from ledger.queries.paging import paged
from ledger.queries.report import Page, Report, Row, columns, listing
from ledger.queries.selection import Selection
from ledger.reports.journal import entry_rows, on_accounts
from ledger.storage.tables import account, cash_entry
from ledger.transaction import Transaction
from ledger.values import money

_IS_CASH = (account.c.nature == "", account.c.activity != "")
_PARTS = {
    "free": ("free",),
    "reserved": ("reserved",),
    "in_settlement": ("paying",),
    "expected": ("expected", "receiving"),
    "blocked": ("blocked",),
}


def cash(transaction: Transaction, selection: Selection) -> Report:
    """The total is what the client has with the firm. Proceeds that are still expected are not part of it."""
    check_selection(transaction, selection)
    balance = balance_on(selection.last)
    sums = {
        name: cast(func.sum(case((account.c.number.in_(parts), balance), else_=0)), BigInteger)
        for name, parts in _PARTS.items()
    }
    key = {"client": account.c.client, "currency": account.c.asset, "activity": account.c.activity}
    query = (
        select(
            *(column.label(name) for name, column in (key | sums).items()),
            name_on(account.c.client, selection.last).label("client_name"),
        )
        .where(*_IS_CASH, account.c.client != "", *accounts_in(selection, account))
        .group_by(*key.values())
        .having(or_(*(size != 0 for size in sums.values())))
    )

    def rows(page: Page) -> Iterator[Row]:
        for row in paged(transaction, query.where(*accounts_like(page.search)), key, page):
            total = row["free"] + row["reserved"] + row["in_settlement"] + row["blocked"]
            yield row | {name: money(row[name]) for name in _PARTS} | {"total": money(total), "account": "free"}

    owner = "(client) (client_name)" if selection.client else "client client_name"
    names = f"{owner} currency free$ reserved$ in_settlement$ total$ expected$ (activity) blocked$"
    return Report(as_of("Cash", selection.last), columns(names), rows, "There is no money. Book a cash-deposit.")


def cash_accounts(transaction: Transaction, selection: Selection) -> Report:
    """The cash book's trial balance, with clients' money apart from the firm's."""
    key, own = account.c["asset", "activity", "number"], transaction.settings.codes.activity("own")
    sums = select(*key, cast(func.sum(balance_on(selection.last)), BigInteger)).where(*_IS_CASH).group_by(*key)
    rows: list[Row] = [
        {
            "currency": currency,
            "whose": "firm" if activity == own else "clients",
            "activity": activity,
            "account": number,
        }
        | {"name": CASH_ACCOUNTS[number].name, "debit": money(max(-cents, 0)), "credit": money(max(cents, 0))}
        for currency, activity, number, cents in transaction.execute(sums.order_by(*key))
        if cents
    ]
    return listing(
        as_of("Cash accounts", selection.last), "currency whose account name debit$ credit$ (activity)", rows
    )


def blocks(transaction: Transaction, selection: Selection) -> Report:
    check_selection(transaction, selection)
    balance = balance_on(selection.last)
    query = select(*account.c["client", "asset", "pledgee"], name_on(account.c.client, selection.last), balance).where(
        *_IS_CASH, account.c.number == "blocked", balance != 0, *accounts_in(selection, account)
    )
    rows: list[Row] = [
        {"client": code, "client_name": name, "currency": currency, "creditor": creditor, "amount": money(cents)}
        for code, currency, creditor, name, cents in transaction.execute(query.order_by(account.c.client, account.c.id))
    ]
    return listing(
        as_of("Blocked money", selection.last),
        "client client_name currency amount$ creditor",
        rows,
        "No money is blocked.",
    )


def tariffs(transaction: Transaction) -> Report:
    rows = [one._asdict() for one in all_tariffs(transaction)]
    return listing(
        "Tariffs. One with no client is for all others",
        "client since@ percent$ minimum$",
        rows,
        "There is none, so only a commission that a trade states is charged.",
    )


def cash_journal(transaction: Transaction, selection: Selection) -> Report:
    check_selection(transaction, selection)

    def rows(page: Page) -> Iterator[Row]:
        picked = [*_IS_CASH, *accounts_in(selection, account)]
        accounts = on_accounts(cash_entry, picked, selection) if selection.names_accounts else None
        for row in entry_rows(transaction, cash_entry, selection, page, "", accounts):
            yield row | {"currency": row["isin"], "amount": money(row["quantity"])}

    names = (
        "date@ entry_code operation step currency amount$ debit debit_client credit credit_client "
        "(debit_activity) (credit_activity) (entry%) (document) (note) (recorded_at) (recorded_by)"
    )
    return Report("Cash journal", columns(names), rows, "No cash entry matches.")
