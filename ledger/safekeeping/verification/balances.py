"""Recomputing every daily balance from the entries, and holding it to the side that its account allows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import BigInteger, CompoundSelect, cast, func, literal_column, select, union, union_all

from charts.accounts import ACCOUNTS, CASH_ACCOUNTS
from ledger.model.records import GENERAL_TOTAL, PERSONAL_TOTAL, AccountKey
from ledger.posting.positions import limits, total_of
from ledger.problems import Problem
from ledger.queries.paging import Query
from ledger.safekeeping.verification.hashes import RESTORE
from ledger.safekeeping.verification.scope import DAY, TOUCHED_ACCOUNTS, Scope, Scoped
from ledger.storage.tables import account, cash_entry, day_balance, entry, security
from ledger.transaction import Transaction


def _changes(is_whole: bool) -> Query:
    moves = union_all(*(
        select(side.label("id"), table.c.day, change.label("change")).where(*[table.c.day > DAY] * (not is_whole))
        for table in (entry, cash_entry)
        for side, change in ((table.c.debit_id, -table.c.quantity), (table.c.credit_id, table.c.quantity))
    )).subquery()  # fmt: skip
    query = select(moves.c.id, moves.c.day, cast(func.sum(moves.c.change), BigInteger))
    return query.group_by(moves.c.id, moves.c.day).order_by(moves.c.id, moves.c.day)


_sums = account.alias()
_WANTED: CompoundSelect[int] = union(
    *TOUCHED_ACCOUNTS.selects,
    select(_sums.c.id).where(
        _sums.c.asset.in_(select(security.c.isin)),
        _sums.c.number.in_([literal_column(f"'{one}'") for one in (PERSONAL_TOTAL, GENERAL_TOTAL)]),
    ),
)
_sealed = select(func.max(day_balance.c.day)).where(day_balance.c.account_id == account.c.id, day_balance.c.day <= DAY)
_last = day_balance.alias()
_OPENING = select(_last.c.balance).where(
    _last.c.account_id == account.c.id, _last.c.day == _sealed.correlate(account).scalar_subquery()
)
_RECOMPUTED = Scoped(_changes(True), narrow=_changes(False))
_STORED = Scoped(
    select(day_balance).order_by(day_balance.c.account_id, day_balance.c.day),
    day_balance.c.account_id.in_(_WANTED),
    day_balance.c.day > DAY,
)
# Each with the balance that it starts from.
_ACCOUNTS = Scoped(
    select(account, literal_column("0")).order_by(account.c.id),
    narrow=select(account, _OPENING.scalar_subquery()).where(account.c.id.in_(_WANTED)).order_by(account.c.id),
)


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
    key, (lowest, highest) = AccountKey(*row[1:-3]), limits(row[2])
    *_, last_balance, last_day, opening = row
    balance, days, reported = opening or 0, [], False
    for day, change in changes:
        balance += change
        days.append((row[0], day, change, balance))
        if not (lowest <= balance <= highest or reported):
            reported = True
            yield Problem(f"On {day} {key} is {abs(balance):,} in {'debit' if balance < 0 else 'credit'}.", RESTORE)
    if days != stored or last_balance != balance or (days and last_day != days[-1][1]):
        yield Problem(f"The stored balances of {key} differ from its entries.", RESTORE)


def balance_problems(transaction: Transaction, scope: Scope) -> Iterator[Problem]:
    recomputed, stored = (ByNumber(some.stream(transaction, scope)) for some in (_RECOMPUTED, _STORED))
    sums: dict[AccountKey, Counter[Any]] = {}
    stored_sums: dict[AccountKey, tuple[Any, list[Any]]] = {}
    for row in _ACCOUNTS.stream(transaction, scope):
        key, changes = AccountKey(*row[1:-3]), [(day, change) for _, day, change in recomputed.take(row[0])]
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


def key_of(transaction: Transaction, number: int) -> AccountKey:
    return AccountKey(
        *transaction.execute(select(*account.c[AccountKey._fields]).where(account.c.id == number)).all()[0]
    )
