"""Accounts and their daily balances during a booking. History is read only as far back as an entry reaches."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache
from operator import attrgetter
from typing import Any

from sqlalchemy import bindparam, select

from charts.accounts import ACCOUNTS, GENERAL, LARGEST_QUANTITY, PERSONAL
from ledger.evidence import chain
from ledger.model.records import GENERAL_TOTAL, PERSONAL_TOTAL, AccountKey
from ledger.storage.direct import Prepared
from ledger.storage.tables import account, day_balance
from ledger.transaction import Transaction

_FIND = Prepared(
    select(*account.c["id", "balance", "last_day"]).where(*(account.c[f] == bindparam(f) for f in AccountKey._fields)),
    *AccountKey._fields,
)
_OF_ASSET = Prepared(
    select(*account.c["id", "balance", "last_day"], *account.c[AccountKey._fields]).where(
        account.c.asset == bindparam("asset")
    ),
    "asset",
)
_PART = 10_000
_FROM_DAY = (day_balance.c.account_id == bindparam("id")) & (day_balance.c.day >= bindparam("first"))
_RECALL = Prepared(
    select(day_balance.c.day, day_balance.c.change).where(_FROM_DAY, day_balance.c.day < bindparam("end")),
    *("id", "first", "end"),
)
_FORGET = Prepared(day_balance.delete().where(_FROM_DAY), "id", "first")
_UPDATE = Prepared(
    account.update()
    .where(account.c.id == bindparam("key"))
    .values(balance=bindparam("new"), last_day=bindparam("day")),
    *("new", "day", "key"),
)

_ANY_CASH = 2**62


@cache
def limits(number: str) -> tuple[int, int]:
    """The lowest and highest balance that the account may have at the end of a day. Credit is positive."""
    if number in (PERSONAL_TOTAL, GENERAL_TOTAL):
        return -LARGEST_QUANTITY, LARGEST_QUANTITY
    if number not in ACCOUNTS:
        return -_ANY_CASH, _ANY_CASH
    side = ACCOUNTS[number].side
    return 0 if side == "credit" else -LARGEST_QUANTITY, 0 if side == "debit" else LARGEST_QUANTITY


def total_of(key: AccountKey) -> AccountKey | None:
    """The sum of Annex 1 that the account counts towards."""
    if key.number in PERSONAL or key.number in GENERAL:
        return AccountKey(key.asset, PERSONAL_TOTAL if key.number in PERSONAL else GENERAL_TOTAL, "", "")
    return None


class Position:
    __slots__ = ("balance", "changes", "id", "key", "known_from", "last_day", "stored", "text", "total", "unsaved_from")

    def __init__(self, key: AccountKey, total: "Position | None") -> None:
        self.key, self.text, self.total = key, chain.joined(key), total
        # An account gets its number, and its row, when something first uses it.
        self.id, self.stored = 0, False
        self.balance, self.last_day = 0, date.min
        # Each day's net change, complete from `known_from` on.
        self.changes: dict[date, int] = {}
        self.known_from = date.min
        self.unsaved_from: date | None = None

    def balances_from(self, since: date) -> Iterator[tuple[date, int, int]]:
        """Day, change and closing balance, latest first."""
        balance = self.balance
        for day in sorted(self.changes, reverse=True):
            if day < since:
                return
            yield day, self.changes[day], balance
            balance -= self.changes[day]


class Positions:
    def __init__(self, transaction: Transaction) -> None:
        self._direct = transaction.direct
        self._next_id = transaction.next_id(account)
        self._known: dict[AccountKey, Position] = {}
        # The more accounts there are, the longer it pays to read them one by one.
        self._asked, self._one_by_one = Counter[str](), min(self._next_id // 20 + 1, 600)
        self._waiting: dict[tuple[object, ...], list[Any]] = {}
        self._unsaved: list[Position] = []
        # Accounts seen outside their limits, and from when. A later row of the batch may still put them right.
        self._suspects: dict[Position, date] = {}

    def get(self, key: AccountKey) -> Position:
        position = self._known.get(key)
        if position is None:
            total = total_of(key)
            position = self._known[key] = Position(key, total and self.get(total))
            for position.id, position.balance, position.last_day in self._stored(key):
                position.stored, position.known_from = True, position.last_day + timedelta(1)
        return position

    def _stored(self, key: AccountKey) -> list[Any]:
        """A batch that keeps asking for one security's accounts gets them all at once."""
        self._asked[key.asset] += 1
        if self._asked[key.asset] < self._one_by_one:
            return self._direct.rows(_FIND, *key)
        if self._asked[key.asset] == self._one_by_one:
            self._waiting |= {tuple(row[3:]): [row[:3]] for row in self._direct.rows(_OF_ASSET, key.asset)}
        return self._waiting.pop(key, [])

    def recall(self, position: Position, since: date) -> None:
        if since < position.known_from:
            position.changes.update(self._direct.rows(_RECALL, position.id, since, position.known_from))
            position.known_from = since

    def least_from(self, position: Position, since: date) -> int:
        """The lowest closing balance on that day or any later one."""
        self.recall(position, since)
        later = position.balances_from(since + timedelta(1))
        return min([position.balance, *(balance - change for _, change, balance in later)])

    def use(self, position: Position, day: date) -> None:
        """Make sure that the account will be stored."""
        if not position.id:
            position.id = self._next_id
            self._next_id += 1
        if position.unsaved_from is None:
            position.unsaved_from = day
            self._unsaved.append(position)
        elif day < position.unsaved_from:
            position.unsaved_from = day
        if day < position.known_from:
            self.recall(position, day)

    def move(self, key: AccountKey, day: date, change: int) -> Position:
        """Change the account, and the sum that it counts towards."""
        moved = self._known.get(key) or self.get(key)
        position: Position | None = moved
        while position:
            if position.unsaved_from is None or day < position.unsaved_from:
                self.use(position, day)
            changes = position.changes
            changes[day] = changes[day] + change if day in changes else change
            position.balance += change
            if day > position.last_day:
                position.last_day = day
            position = position.total
        return moved

    def save(self) -> None:
        unsaved, self._unsaved = sorted(self._unsaved, key=attrgetter("id")), []
        stored = [one for one in unsaved if one.stored]
        self._direct.each(_UPDATE, [(one.balance, one.last_day, one.id) for one in stored])
        self._direct.each(_FORGET, [(one.id, one.unsaved_from) for one in stored])
        new = [(one.id, *one.key, one.balance, one.last_day) for one in unsaved if not one.stored]
        self._direct.insert_meanwhile([(account, new)])
        try:
            for start in range(0, len(unsaved), _PART):
                self._direct.insert_meanwhile([(day_balance, self._days_of(unsaved[start : start + _PART]))])
        finally:
            self._direct.wait()

    def _days_of(self, positions: list[Position]) -> list[tuple[object, ...]]:
        days: list[tuple[object, ...]] = []
        for position in positions:
            lowest, highest = limits(position.key.number)
            for day, change, balance in position.balances_from(position.unsaved_from or date.min):
                days.append((position.id, day, change, balance))
                if not lowest <= balance <= highest:
                    self._suspects[position] = min(day, self._suspects.get(position, day))
            position.stored, position.unsaved_from = True, None
        return days

    def out_of_limits(self) -> Iterator[tuple[Position, date, int]]:
        """After `save`: each account that ends a day outside its limits, with the first such day and its balance."""
        for position, since in self._suspects.items():
            lowest, highest = limits(position.key.number)
            days = [(day, end) for day, _, end in position.balances_from(since) if not lowest <= end <= highest]
            if days:
                yield position, *days[-1]
