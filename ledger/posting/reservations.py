"""The claims of open operations on personal accounts during a booking, and the spans that store them."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import bindparam, select

from ledger.model.cover import RESERVING, Claims, Standing, add_claim, claim_key, standings
from ledger.model.progress import Span
from ledger.model.records import Terms
from ledger.posting.positions import Position, Positions
from ledger.storage.direct import Prepared
from ledger.storage.tables import FOREVER, operation, span
from ledger.transaction import Transaction

_RECALL = Prepared(
    select(*span.c["claim", "opened", "closed", "quantity"], operation.c.settlement_date)
    .join_from(span, operation, span.c.operation_id == operation.c.id)
    .where(span.c.holding_id == bindparam("id"), span.c.closed.between(bindparam("first"), bindparam("last"))),
    *("id", "first", "last"),
)
_CLOSE = Prepared(
    span.update()
    .where(span.c.operation_id == bindparam("operation"), span.c.step_id == bindparam("step"))
    .values(closed=bindparam("day")),
    *("day", "operation", "step"),
)


class _Timeline:
    __slots__ = ("changes", "claims", "known_from", "last_day", "reserved")

    def __init__(self, known_from: date | None) -> None:
        # The claims after the last change, and what they reserve.
        self.claims: Claims = {}
        self.reserved = 0
        self.changes: dict[date, Claims] = {}
        self.known_from, self.last_day = known_from, date.min

    def change(self, day: date, key: tuple[str, date], quantity: int) -> None:
        add_claim(self.claims, key, quantity)
        add_claim(self.changes.setdefault(day, {}), key, quantity)
        if key[0] in RESERVING:
            self.reserved += quantity
        if day > self.last_day:
            self.last_day = day


class Reservations:
    def __init__(self, transaction: Transaction, positions: Positions) -> None:
        self._transaction, self._direct, self._positions = transaction, transaction.direct, positions
        self._timelines: dict[Position, _Timeline] = {}
        self._unsaved: dict[int, list[object]] = {}
        self._closings: list[tuple[date, int, int]] = []

    def _timeline(self, holding: Position, since: date) -> _Timeline:
        timeline = self._timelines.get(holding)
        if timeline is None:
            timeline = self._timelines[holding] = _Timeline(None if holding.stored else date.min)
        if timeline.known_from is None or since < timeline.known_from:
            last = date.fromordinal(timeline.known_from.toordinal() - 1) if timeline.known_from else FOREVER
            for claim, opened, closed, quantity, due in self._direct.rows(_RECALL, holding.id, since, last):
                timeline.change(opened, claim_key(claim, due), quantity)
                if closed != FOREVER:
                    timeline.change(closed, claim_key(claim, due), -quantity)
            timeline.known_from = since
        return timeline

    def surely_free(self, holding: Position, day: date, quantity: int) -> bool:
        """The common case, decided without a look at history: nothing is later, and enough is free."""
        timeline = self._timeline(holding, day)
        return holding.last_day <= day >= timeline.last_day and holding.balance - timeline.reserved >= quantity

    def standings(self, holding: Position, since: date) -> Iterator[Standing]:
        timeline = self._timeline(holding, since)
        if holding.last_day <= since >= timeline.last_day:
            return iter([Standing(since, holding.balance, timeline.claims)])
        self._positions.recall(holding, since)
        return standings(since, holding.balance, timeline.claims, holding.changes, timeline.changes)

    def open(self, terms: Terms, opened: Span, holding: Position | None, day: date) -> None:
        step_id, claim, quantity = opened
        if holding:
            self._timeline(holding, day).change(day, claim_key(claim, terms.settlement_date), quantity)
            if not holding.id:
                self._positions.use(holding, day)
        self._unsaved[step_id] = [terms.id, step_id, claim, holding.id if holding else 0, day, FOREVER, quantity]

    def close(self, terms: Terms, closed: Span, holding: Position | None, day: date) -> None:
        step_id, claim, quantity = closed
        if holding:
            self._timeline(holding, day).change(day, claim_key(claim, terms.settlement_date), -quantity)
        if step_id in self._unsaved:
            self._unsaved[step_id][-2] = day
        else:
            self._closings.append((day, terms.id, step_id))

    def save(self) -> None:
        self._direct.insert(span, list(self._unsaved.values()))
        self._direct.each(_CLOSE, self._closings)
        self._unsaved, self._closings = {}, []

    def reserved_by(self, holding: Position, day: date) -> list[str]:
        """After `save`: the references of the operations that reserve the account at the end of the day."""
        query = (
            select(operation.c.reference)
            .join_from(span, operation, span.c.operation_id == operation.c.id)
            .where(span.c.holding_id == holding.id, span.c.claim.in_(RESERVING))
            .where(span.c.opened <= day, span.c.closed > day, span.c.quantity > 0)
        )
        return list(self._transaction.execute(query.order_by(operation.c.id)).scalars())
