"""Who held a security for an event: the record date's holdings as they truly were, followed to where they now are.

A step counts from the day on which it took effect. That is its own, unless a closed day or a late paper kept it from
being booked there.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from charts.accounts import GENERAL, ISSUER, PERSONAL
from ledger.entitlements import history_queries as queries
from ledger.entitlements.register import touching
from ledger.entitlements.taken_back import stood_over
from ledger.model.event import Event
from ledger.model.movement import Place
from ledger.model.records import AccountKey
from ledger.model.share import ELSEWHERE, POOL
from ledger.queries.paging import Query
from ledger.sameness.events import is_same
from ledger.transaction import Transaction

_POOLS = frozenset({"2411", "2412", "242", "243"})
_COUNTED = PERSONAL | GENERAL | _POOLS | {ELSEWHERE}


@dataclass
class Basis:
    held: dict[AccountKey, int]
    general: Counter[Place]
    # The day by which the book had all that it rests on.
    known_on: date


class _Move(NamedTuple):
    step: Any
    debit: AccountKey
    credit: AccountKey
    quantity: int


def _holder(key: AccountKey) -> AccountKey:
    return key._replace(number=POOL) if key.number in _POOLS else key


class History:
    """Of one security, from the earliest record date that will be asked for."""

    def __init__(self, transaction: Transaction, isin: str, since: date) -> None:
        self._transaction, self._isin = transaction, isin
        self._events = {one.id: one.event for one in touching(transaction, isin)}
        self._keys = {row[0]: AccountKey(*row[1:]) for row in transaction.execute(queries.ACCOUNTS, isin=isin)}
        self._odd = self._moves(queries.odd_moves(), since=since, events=[*self._events])
        self._of_events: dict[int, tuple[date, date]] = {}
        self._effective: dict[int, tuple[date, date]] = {}
        for move in list(self._odd):
            if move.step.id not in self._effective:
                self._effective[move.step.id] = self._took_effect(move.step)
                self._odd += self._rebooked(move.step)

    def _moves(self, query: Query, **values: object) -> list[_Move]:
        rows = self._transaction.execute(query, isin=self._isin, **values)
        return [_Move(row, self._keys[row.debit_id], self._keys[row.credit_id], row.quantity) for row in rows]

    def _step(self, number: int) -> Any:
        return self._transaction.execute(queries.STEP, number=number).one()

    def _stated_day(self, taken: Any, of_reversal: bool) -> date | None:
        own = {"number": taken.id, "bundle": taken.bundle or 0}
        found: date | None = self._transaction.scalar(queries.stated_day(), reversal=int(of_reversal), **own)
        return found

    def _took_effect(self, taken: Any) -> tuple[date, date]:
        """The day, and the record date of the event that it is a part of, if any."""
        if taken.id in self._effective:
            return self._effective[taken.id]
        if taken.bundle in self._of_events:
            return self._of_events[taken.bundle]
        if event := self._events.get(taken.bundle):
            # One that replaces a reversed event stands for it from that one's day.
            days = (
                other.day
                for other in self._events.values()
                if is_same(event, other) and other.record_date == event.record_date
            )
            found = min(*days, self._stated_day(taken, False) or event.day), event.record_date
            return self._of_events.setdefault(taken.bundle, found)
        if taken.reverses:
            day, record_date = self._took_effect(self._step(taken.reverses))
            return (record_date == date.min and self._stated_day(taken, True)) or day, record_date
        return min(self._stated_day(taken, False) or taken.day, taken.day), date.min

    def _rebooked(self, reversal: Any) -> list[_Move]:
        """What replaces a mistake on the day of its reversal stands for it from the mistake's own day."""
        day, record_date = self._effective[reversal.id]
        if not reversal.reverses or record_date != date.min or day >= reversal.day or self._stated_day(reversal, True):
            return []
        like = {"day": reversal.day, "reference": reversal.reference, "name": self._step(reversal.reverses).name}
        found = self._moves(queries.rebooked_moves(), number=reversal.id, **like)
        known = {move.step.id for move in self._odd}
        self._effective |= {move.step.id: (day, date.min) for move in found}
        return [move for move in found if move.step.id not in known]

    def _counts(self, taken: Any, event: Event) -> bool:
        day, record_date = self._took_effect(taken) if taken.id in self._effective else (taken.day, date.min)
        # What takes or replaces the securities takes those of every earlier event too, whenever they came.
        is_in_time = day <= event.record_date or (event.transforms and record_date != date.min)
        return is_in_time and record_date < event.record_date

    def _since_the_record_date(self, event: Event, first_step: int) -> Iterator[_Move]:
        """Moves within one general account, until the event. What leaves a pool is followed whenever it does."""
        between = self._moves(queries.recorded_moves(), after=event.record_date, day=event.day)
        moves = [move for move in between if move.step.day < event.day or move.step.id < first_step]
        # What replaces a mistake of those days may have had to be booked after the event.
        timely = {move.step.id for move in moves}
        late = (move for move in self._odd if move.step.name == "record" and move.step.id not in timely)
        moves += (move for move in late if not move.step.bundle and self._took_effect(move.step)[0] < event.day)
        moves += (move for move in self._odd if move.step.name == "assign" and move.step.bundle not in self._events)
        for move in sorted(moves, key=lambda move: (move.step.day, move.step.id)):
            if move.step.is_undone or self._counts(move.step, event) or move.debit[2:4] != move.credit[2:4]:
                continue
            if move.step.name == "assign":
                first = self._transaction.execute(queries.FIRST_STEP, number=move.step.operation_id).one()
                day, record_date = self._took_effect(first)
                yield from [move] * (day <= event.record_date and record_date < event.record_date)
            elif {move.debit.number, move.credit.number} <= PERSONAL and (
                event.transforms or move.debit.client == move.credit.client
            ):
                yield move

    def basis(self, event: Event, first_step: int) -> Basis:
        """`first_step` is the event's own, or the one that it will have."""
        balances = queries.balances(event.record_date, _COUNTED)
        held, known_on = Counter[AccountKey](), event.day
        for number, balance in self._transaction.execute(balances, isin=self._isin):
            held[_holder(self._keys[number])] += balance
        for taken, debit, credit, quantity in self._odd:
            if weight := self._counts(taken, event) - (taken.day <= event.record_date):
                held.update({_holder(debit): -weight * quantity})
                held.update({_holder(credit): weight * quantity})
                known_on = max(known_on, taken.day)
        for _, holding, quantity, is_unowned in stood_over(self._transaction, event):
            key, mirror = self._keys[holding], ELSEWHERE if self._transaction.settings.role == ISSUER else "21"
            source = AccountKey(key.asset, POOL if is_unowned else mirror, key.activity, key.nature)
            size = min(quantity, max(held[source], 0)) if is_unowned else quantity
            held.update({key: size, source: -size})
        for taken, debit, credit, quantity in self._since_the_record_date(event, first_step):
            size = min(quantity, max(held[_holder(debit)], 0)) if debit.client else quantity
            held.update({_holder(debit): -size, _holder(credit): size})
            known_on = max(known_on, taken.day)
        general = Counter({key[2:4]: -size for key, size in held.items() if key.number in GENERAL and size})
        holders = (item for item in held.items() if item[1] and item[0].number in _COUNTED - GENERAL)
        return Basis(dict(sorted(holders, key=lambda item: (item[0][2:5], item[0]))), general, known_on)
