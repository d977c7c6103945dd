"""What the bank says that an account held on a day, and the gaps between its statements."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, cast, exists, func, select

from ledger.bank import reissues
from ledger.queries.paging import Condition
from ledger.storage.tables import bank_entry, bank_statement
from ledger.transaction import Transaction
from ledger.values import money

_DAY = timedelta(1)


class Stated(NamedTuple):
    cents: int
    # The last day, up to the one asked for, that a statement covers.
    day: date


class History:
    """Of one account in one currency."""

    def __init__(self, transaction: Transaction, account: str, currency: str, dropped: Collection[int]) -> None:
        self._dropped = dropped
        self._transaction, self.account, self.currency = transaction, account, currency
        self._own = (bank_statement.c.account == account, bank_statement.c.currency == currency)

    def _heads(self, *wanted: Condition, oldest_first: bool = False) -> list[Any]:
        order = bank_statement.c.day if oldest_first else bank_statement.c.day.desc()
        query = select(bank_statement).where(*self._own, *wanted).order_by(order, bank_statement.c.id.desc())
        return list(self._transaction.execute(query.limit(60)))

    def _moved(self, first: date, last: date) -> int:
        is_own = exists().where(bank_statement.c.id == bank_entry.c.statement_id, *self._own)
        total = select(cast(func.sum(bank_entry.c.cents), BigInteger)).where(
            is_own, bank_entry.c.id.not_in(self._dropped)
        )
        return int(self._transaction.scalar(total.where(bank_entry.c.day.between(first, last))) or 0)

    def _closing(self, heads: list[Any]) -> int:
        """Of several statements of one day, that of the one which has seen all its entries."""
        heads = [head for head in heads if head.day == heads[0].day]
        reached = {head.opening + self._moved(head.first_day, head.day) for head in heads if len(heads) > 1}
        return int(next((head for head in heads if head.closing in reached), heads[0]).closing)

    def on(self, day: date) -> Stated | None:
        """Tables that give no balance are counted from the last balance, or from nothing."""
        has_balance, begun = bank_statement.c.closing.is_not(None), bank_statement.c.first_day <= day
        if not (covering := self._heads(begun)):
            return None
        earlier = self._heads(has_balance, bank_statement.c.day <= day)
        later = self._heads(has_balance, begun, bank_statement.c.day > day, oldest_first=True)
        if later and not (earlier and earlier[0].day == day):
            cents = self._closing(later) - self._moved(day + _DAY, later[0].day)
        else:
            cents = (
                self._closing(earlier) + self._moved(earlier[0].day + _DAY, day)
                if earlier
                else self._moved(date.min, day)
            )
        return Stated(cents, min(covering[0].day, day))

    def start(self) -> tuple[date, int]:
        """The first day that any statement covers, and the balance before it."""
        query = select(bank_statement).where(*self._own).order_by(bank_statement.c.first_day, bank_statement.c.id)
        first = self._transaction.execute(query.limit(1)).one()
        return first.first_day, first.opening or 0

    def gaps(self, since: date, until: date = date.max) -> Iterator[str]:
        """Where one of the latest statements does not begin with what the ones before it came to."""
        for head in self._heads(
            bank_statement.c.opening.is_not(None), bank_statement.c.day >= since, bank_statement.c.first_day <= until
        ):
            before = self.on(head.first_day - _DAY)
            follows = (
                bank_statement.c.day == head.first_day,
                bank_statement.c.closing == head.opening,
                bank_statement.c.id != head.id,
            )
            if before and before.cents != head.opening and not self._heads(*follows):
                yield (
                    f"a gap in {self.account}: it had {money(before.cents):,} {self.currency} on {before.day}, "
                    f"and the statement from {head.first_day} opens with {money(head.opening):,}"
                )


def histories(transaction: Transaction, accounts: list[str]) -> list[History]:
    keys = select(*bank_statement.c["account", "currency"]).where(bank_statement.c.account.in_(accounts)).distinct()
    dropped = reissues.dropped(transaction)
    return [History(transaction, account, currency, dropped) for account, currency in sorted(transaction.execute(keys))]
