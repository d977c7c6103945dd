"""The records of VPJUD.DBF: each entry of a period with the day's closing totals (Annex 1)."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from sqlalchemy import bindparam, func, select

from ledger.clients import InvestorGroups
from ledger.posting.records import GENERAL_TOTAL, PERSONAL_TOTAL
from ledger.reports.selection import balance_on, check_selection
from ledger.selection import Selection
from ledger.storage.direct import Prepared
from ledger.storage.tables import account, day_balance, entry, operation, security, step
from ledger.transaction import Transaction

_DEBITED, _CREDITED = account.alias(), account.alias()
_SIDE = ("activity", "nature", "number", "client")
_ENTRIES = Prepared(
    select(*entry.c["day", "asset", "quantity"], *_DEBITED.c[_SIDE], *_CREDITED.c[_SIDE])
    .add_columns(operation.c.name, step.c.operation_code, operation.c.entry_code, step.c.recorded_at)
    .select_from(entry)
    .outerjoin(_DEBITED, _DEBITED.c.id == entry.c.debit_id)
    .outerjoin(_CREDITED, _CREDITED.c.id == entry.c.credit_id)
    .outerjoin(step, step.c.id == entry.c.step_id)
    .outerjoin(operation, operation.c.id == step.c.operation_id)
    .where(entry.c.day.between(bindparam("first"), bindparam("last")))
    .order_by(entry.c.day, entry.c.id),
    *("first", "last"),
)
_TOTAL = Prepared(
    select(day_balance.c.balance).where(
        day_balance.c.account_id == bindparam("id"), day_balance.c.day == bindparam("day")
    ),
    *("id", "day"),
)

# Day, ISIN, quantity; activity, nature, number and client of the debited and of the credited account;
# operation, its recorded code, entry code, and when the entry was recorded.
EntryRow = tuple[object, str, int, str, str, str, str, str, str, str, str, str, str, str, str]


class MovementDay(NamedTuple):
    day: date
    # LIKUTIS_DP and EMISIJA by ISIN.
    personal: Counter[str]
    general: Counter[str]
    entries: Iterator[EntryRow]


class Movements:
    """One period, a day at a time, in memory that does not grow with it."""

    def __init__(self, transaction: Transaction, first: date, last: date) -> None:
        check_selection(transaction, Selection(first, last))
        self._transaction, self._first, self._last = transaction, first, last
        self.groups = InvestorGroups(transaction)
        self.count: int = transaction.scalar(select(func.count()).where(entry.c.day.between(first, last)))

    def __iter__(self) -> Iterator[MovementDay]:
        direct = self._transaction.direct
        opening = select(*account.c["id", "asset", "number"], balance_on(self._first)).where(
            account.c.asset.in_(select(security.c.isin)), account.c.number.in_((PERSONAL_TOTAL, GENERAL_TOTAL))
        )
        sums = {(isin, name): (number, end) for number, isin, name, end in self._transaction.execute(opening)}
        personal, general = Counter[str](), Counter[str]()
        # EMISIJA is a debit balance, which the book keeps as a negative one.
        totals = {PERSONAL_TOTAL: (personal, 1), GENERAL_TOTAL: (general, -1)}
        for (isin, name), (_, end) in sums.items():
            totals[name][0][isin] = totals[name][1] * end
        for stored_day, entries in groupby(direct.stream(_ENTRIES, self._first, self._last), itemgetter(0)):
            day = date.fromisoformat(str(stored_day))
            for (isin, name), (number, _) in sums.items():
                for (end,) in direct.rows(_TOTAL, number, day):
                    totals[name][0][isin] = totals[name][1] * end
            yield MovementDay(day, personal, general, entries)
