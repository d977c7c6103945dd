"""The trial balance, the chart with its balances, and an account's register."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from sqlalchemy import BigInteger, Table, case, cast, func, select

from charts.accounts import ACCOUNTS, CASH_ACCOUNTS, covered_by
from ledger.problems import refusal
from ledger.queries.conditions import accounts_in, as_of, balance_on, check_selection, eve_of, securities_accounts
from ledger.queries.paging import Condition
from ledger.queries.report import Page, Report, Row, columns, listing
from ledger.queries.selection import Selection
from ledger.reports.journal import entry_rows, on_accounts
from ledger.storage.tables import account, cash_entry, entry
from ledger.transaction import Transaction
from ledger.values import money

_KEY = ("asset", "number", "activity", "nature")


def trial_balance(transaction: Transaction, selection: Selection) -> Report:
    """For each security and general account, each account's opening balance, turnovers and closing balance."""
    check_selection(transaction, selection)
    figures: dict[tuple[str, ...], Counter[str]] = {}
    picked = securities_accounts(selection)
    for moment, day in (("opening", eve_of(selection.first)), ("closing", selection.last)):
        sums = select(*account.c[_KEY], cast(func.sum(balance_on(day)), BigInteger)).where(*picked)
        for *key, balance in transaction.execute(sums.group_by(*account.c[_KEY])):
            figures.setdefault(tuple(key), Counter())[f"{moment}_{'credit' if balance > 0 else 'debit'}"] = abs(balance)
    for side in ("debit", "credit"):
        sums = select(*account.c[_KEY], cast(func.sum(entry.c.quantity), BigInteger))
        sums = sums.join_from(entry, account, account.c.id == entry.c[f"{side}_id"]).where(*picked)
        sums = sums.where(entry.c.day.between(selection.first or date.min, selection.last or date.max))
        for *key, turnover in transaction.execute(sums.group_by(*account.c[_KEY])):
            figures[tuple(key)][side] = turnover
    sizes = ("opening_debit", "opening_credit", "debit", "credit", "closing_debit", "closing_credit")
    rows: list[Row] = [
        dict(zip(("isin", "account", "activity", "nature"), key, strict=True)) | {name: found[name] for name in sizes}
        for key, found in sorted(figures.items(), key=lambda item: (item[0][0], item[0][2:], item[0][1]))
        if +found
    ]
    title = as_of("Trial balance", selection.last) + (
        f", with turnovers from {selection.first}" if selection.first else ""
    )
    return listing(title, f"isin activity nature account {'# '.join(sizes)}#", rows, "No account has moved.")


def chart_balances(transaction: Transaction, selection: Selection) -> Report:
    """Each account of the chart with its debit and credit balances added up; a heading adds up those below it."""
    check_selection(transaction, selection)
    balance = balance_on(selection.last)
    sides = (func.sum(case((balance < 0, -balance), else_=0)), func.sum(case((balance > 0, balance), else_=0)))
    query = select(account.c.number, *(cast(side, BigInteger) for side in sides)).where(*securities_accounts(selection))
    sums = {row[0]: row[1:] for row in transaction.execute(query.group_by(account.c.number))}
    rows: list[Row] = []
    for number, one in ACCOUNTS.items():
        if transaction.settings.role in one.roles:
            debit, credit = (sum(sums.get(below, (0, 0))[side] for below in covered_by(number)) for side in (0, 1))
            rows.append({"account": number, "name": one.name, "parent": one.parent, "debit": debit, "credit": credit})
    return listing(as_of("Accounts", selection.last), "account name debit# credit# (parent)", rows)


def _picked(selection: Selection, currency: str) -> tuple[Table, list[Condition]]:
    if selection.account in CASH_ACCOUNTS:
        return cash_entry, [account.c.asset == currency, account.c.nature == "", *accounts_in(selection, account)]
    if not (selection.isin and selection.account):
        raise refusal("A register is of one account in one security.", "Give the ISIN and the account.", "isin")
    return entry, securities_accounts(selection)


def _is_ours(row: Row, side: str, selection: Selection) -> bool:
    same = all(row[f"{side}_{name}"] == value for name, value in selection.parameters.items())
    return same and row[side] in (covered_by(selection.account) or [selection.account])


def register(transaction: Transaction, selection: Selection, currency: str = "EUR") -> Report:
    """One account's entries with the balance after each: credit less debit, reversed for 20, 21, bank and market."""
    check_selection(transaction, selection)
    entries, picked = _picked(selection, currency)
    is_cash, asset = entries is cash_entry, currency if entries is cash_entry else selection.isin
    sign = -1 if selection.account in ("20", "21", "bank", "market") else 1
    period = Selection(selection.first, selection.last)

    def total(day: date | None) -> int:
        return int(transaction.scalar(select(func.coalesce(func.sum(balance_on(day)), 0)).where(*picked)))

    def rows(page: Page) -> Iterator[Row]:
        if page.after:
            running = page.after["before" if page.backwards else "after"]
        else:
            running = total(selection.last if page.backwards else eve_of(selection.first))
        for row in entry_rows(transaction, entries, period, page, asset, on_accounts(entries, picked, selection)):
            debit, credit = (row["quantity"] * _is_ours(row, side, selection) for side in ("debit", "credit"))
            before = running - (credit - debit) if page.backwards else running
            after = before + credit - debit
            running, other = before if page.backwards else after, "credit" if debit else "debit"
            sizes = {"debit": debit, "credit": credit, "balance": sign * after}
            shown = {name: money(size) if is_cash else size for name, size in sizes.items()}
            against = f"{row[other]} {row[f'{other}_client']}".strip()
            yield row | shown | {"against": against, "before": before, "after": after}

    mark = "$" if is_cash else "#"
    names = f"date@ entry_code operation step against debit{mark} credit{mark} balance{mark} (document) (entry%) (isin)"
    title = f"Register of {asset}: {replace(selection, isin='')}"
    return Report(title, columns(names), rows, "The account has no entries in this period.")
