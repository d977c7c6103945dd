"""Recomputing every daily balance from the entries, and holding it to the side that its account allows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import BigInteger, Table, cast, func, select, union_all

from charts.accounts import ACCOUNTS, CASH_ACCOUNTS
from ledger.model.records import AccountKey
from ledger.posting.positions import limits, total_of
from ledger.problems import Problem
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.storage.direct import Prepared
from ledger.storage.tables import account, cash_entry, day_balance, entry
from ledger.transaction import Transaction


def _sides(table: Table) -> list[Any]:
    return [
        select(table.c.debit_id.label("id"), table.c.day, (-table.c.quantity).label("change")),
        select(table.c.credit_id, table.c.day, table.c.quantity),
    ]


_MOVES = union_all(*_sides(entry), *_sides(cash_entry)).subquery()
_RECOMPUTED = Prepared(
    select(_MOVES.c.id, _MOVES.c.day, cast(func.sum(_MOVES.c.change), BigInteger))
    .group_by(_MOVES.c.id, _MOVES.c.day)
    .order_by(_MOVES.c.id, _MOVES.c.day)
)
_STORED = Prepared(select(day_balance).order_by(day_balance.c.account_id, day_balance.c.day))
_ACCOUNTS = Prepared(select(account).order_by(account.c.id))


class ByNumber:
    """Rows sorted by their first column, handed out one number at a time."""

    def __init__(self, rows: Iterable[Any]) -> None:
        self._groups = groupby(rows, itemgetter(0))
        self._next = next(self._groups, None)
        self._passed_over = False

    def take(self, number: int) -> list[Any]:
        rows: list[Any] = []
        while self._next is not None and self._next[0] <= number:
            self._passed_over |= self._next[0] < number
            rows = list(self._next[1]) if self._next[0] == number else []
            self._next = next(self._groups, None)
        return rows

    @property
    def has_strays(self) -> bool:
        return self._passed_over or self._next is not None


def _account_problems(row: Any, changes: Iterable[tuple[Any, int]], stored: list[Any]) -> Iterator[Problem]:
    key, (lowest, highest) = AccountKey(*row[1:-2]), limits(row[2])
    balance, days, reported = 0, [], False
    for day, change in changes:
        balance += change
        days.append((row[0], day, change, balance))
        if not (lowest <= balance <= highest or reported):
            reported = True
            yield Problem(f"On {day} {key} is {abs(balance):,} in {'debit' if balance < 0 else 'credit'}.", RESTORE)
    if days != stored or row[-2] != balance or (days and row[-1] != days[-1][1]):
        yield Problem(f"The stored balances of {key} differ from its entries.", RESTORE)


def balance_problems(transaction: Transaction) -> Iterator[Problem]:
    direct = transaction.direct
    recomputed, stored = ByNumber(direct.stream(_RECOMPUTED)), ByNumber(direct.stream(_STORED))
    sums: dict[AccountKey, Counter[Any]] = {}
    stored_sums: dict[AccountKey, tuple[Any, list[Any]]] = {}
    for row in direct.stream(_ACCOUNTS):
        key, changes = AccountKey(*row[1:-2]), [(day, change) for _, day, change in recomputed.take(row[0])]
        if not key.activity and not changes:
            stored_sums[key] = row, stored.take(row[0])
            continue
        chart = ACCOUNTS.get(key.number) or CASH_ACCOUNTS.get(key.number)
        if chart is None or chart.side == "heading" or chart.per_client != bool(key.client):
            yield Problem(f"The chart does not allow {key}.", RESTORE)
        yield from _account_problems(row, changes, stored.take(row[0]))
        if changes and (total := total_of(key)):
            by_day = sums.setdefault(total, Counter())
            for day, change in changes:
                by_day[day] += change
    for key, (row, days) in stored_sums.items():
        yield from _account_problems(row, sorted(sums.pop(key, {}).items()), days)
    if sums or recomputed.has_strays or stored.has_strays:
        yield Problem("There are entries or balances for accounts that the book does not have.", RESTORE)
