"""The records of VPJUD.DBF: each entry of a period with the day's closing totals (Annex 1)."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from sqlalchemy import CompoundSelect, bindparam, func, select, union

from ledger.model.records import GENERAL_TOTAL, PERSONAL_TOTAL
from ledger.queries.conditions import balance_on, check_selection
from ledger.queries.selection import Selection
from ledger.storage.direct import Prepared
from ledger.storage.tables import account, client_group, day_balance, entry, operation, security, step
from ledger.transaction import Transaction

_ENTRIES = Prepared(
    select(*entry.c["day", "asset", "quantity", "debit_id", "credit_id"])
    .add_columns(operation.c.name, step.c.operation_code, operation.c.entry_code, step.c.recorded_at)
    .select_from(entry)
    .outerjoin(step, step.c.id == entry.c.step_id)
    .outerjoin(operation, operation.c.id == step.c.operation_id)
    .where(entry.c.day.between(bindparam("first"), bindparam("last")))
    .order_by(entry.c.day, entry.c.id),
    *("first", "last"),
)
_PARAMETERS = select(*account.c["id", "activity", "nature", "number", "client"])
_ACCOUNTS = Prepared(_PARAMETERS)
_in_period = entry.c.day.between(bindparam("first"), bindparam("last"))
_moved: CompoundSelect[int] = union(*(select(side).where(_in_period) for side in entry.c["debit_id", "credit_id"]))
_MOVED = Prepared(_PARAMETERS.where(account.c.id.in_(_moved)), "first", "last")
_OF_CLIENT = Prepared(_PARAMETERS.where(account.c.client == bindparam("code")), "code")
_GROUPS = Prepared(
    select(*client_group.c["since", "client", "investor_group"]).order_by(*client_group.c["since", "id"])
)
_IS_TOTAL = (
    account.c.asset.in_(select(security.c.isin)),
    (account.c.number == bindparam("personal", PERSONAL_TOTAL))
    | (account.c.number == bindparam("general", GENERAL_TOTAL)),
)
_TOTALS = Prepared(
    select(*day_balance.c["day", "account_id", "balance"])
    .where(day_balance.c.account_id.in_(select(account.c.id).where(*_IS_TOTAL)))
    .where(day_balance.c.day.between(bindparam("first"), bindparam("last")))
    .order_by(day_balance.c.day),
    *("personal", "general", "first", "last"),
)

# Day, ISIN, quantity, the debited and the credited account, operation, its recorded code, entry code, when recorded.
EntryRow = tuple[object, str, int, int, int, str, str, str, str]
# Gives an account's text from its activity, nature, number and investor group.
Describer = Callable[[str, str, str, int], str]


class VpjudDay(NamedTuple):
    day: date
    # LIKUTIS_DP and EMISIJA by ISIN.
    personal: Counter[str]
    general: Counter[str]
    # Each account's text on that day, by its number in the entries.
    accounts: list[str]
    entries: Iterator[EntryRow]


class _Accounts:
    """Few texts serve all the accounts, so the list costs a pointer for each."""

    def __init__(self, transaction: Transaction, describe: Describer, first: date, last: date, count: int) -> None:
        self._direct, self._describe = transaction.direct, cache(describe)
        self._changes, groups = deque(self._direct.rows(_GROUPS)), {"": 0}
        while self._changes and self._changes[0][0] <= first:
            _, client, groups[client] = self._changes.popleft()
        self.texts = [""] * transaction.next_id(account)
        rows = (
            self._direct.stream(_MOVED, first, last) if count * 4 < len(self.texts) else self._direct.stream(_ACCOUNTS)
        )
        for number, activity, nature, name, client in rows:
            self.texts[number] = self._describe(activity, nature, name, groups[client])

    def move_to(self, day: date) -> None:
        while self._changes and self._changes[0][0] <= day:
            _, client, group = self._changes.popleft()
            for number, activity, nature, name, _ in self._direct.rows(_OF_CLIENT, client):
                self.texts[number] = self._describe(activity, nature, name, group)


class VpjudPeriod:
    """One period, a day at a time, in memory that does not grow with it."""

    def __init__(self, transaction: Transaction, first: date, last: date, describe: Describer) -> None:
        check_selection(transaction, Selection(first, last))
        self._transaction, self._first, self._last, self._describe = transaction, first, last, describe
        self.count: int = transaction.scalar(select(func.count()).where(entry.c.day.between(first, last)))

    def __iter__(self) -> Iterator[VpjudDay]:
        direct = self._transaction.direct
        accounts = _Accounts(self._transaction, self._describe, self._first, self._last, self.count)
        personal, general, totals = Counter[str](), Counter[str](), {}
        opening = select(*account.c["id", "asset", "number"], balance_on(self._first)).where(*_IS_TOTAL)
        for number, isin, name, balance in self._transaction.execute(opening):
            # EMISIJA is a debit balance, which the book keeps as a negative one.
            sums, _, sign = totals[number] = (personal, isin, 1) if name == PERSONAL_TOTAL else (general, isin, -1)
            sums[isin] = sign * balance
        changes = direct.stream(_TOTALS, PERSONAL_TOTAL, GENERAL_TOTAL, self._first, self._last)
        change = next(changes, None)
        for stored_day, entries in groupby(direct.stream(_ENTRIES, self._first, self._last), itemgetter(0)):
            while change and change[0] <= stored_day:
                sums, isin, sign = totals[change[1]]
                sums[isin], change = sign * change[2], next(changes, None)
            accounts.move_to(day := date.fromisoformat(str(stored_day)))
            yield VpjudDay(day, personal, general, accounts.texts, entries)
