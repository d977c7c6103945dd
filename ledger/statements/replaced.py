"""Deals that a stock event ended or replaced, while the statement of their settlement was late."""

from collections.abc import Iterable, Sequence
from datetime import date
from math import floor
from typing import NamedTuple

from sqlalchemy import func, select

from ledger.entitlements.deals import RESTORED
from ledger.entitlements.register import events_where
from ledger.model.event import Event
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.posting.batch import Batch
from ledger.storage.tables import stock_event

_LAST_RECORD_DATES = select(stock_event.c.isin, func.max(stock_event.c.record_date)).group_by(stock_event.c.isin)


class Replaced(NamedTuple):
    event: Event
    old: Progress
    new: Progress
    # Whether the old one can simply be opened again.
    is_plain: bool

    @property
    def quantity(self) -> int:
        """What its settlement in the old securities adds to the general account."""
        return self.old.remaining * (-1 if self.old.rules.reserves else 1)


def way_round(event: Event) -> str:
    return f"Reverse {event.code}, match this, and book the event anew."


class Replacements:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._events: dict[int, Event | None] = {}
        self._record_dates: dict[str, date] = {row[0]: row[1] for row in batch.transaction.execute(_LAST_RECORD_DATES)}

    def has_any_after(self, movement: Movement) -> bool:
        return movement.day <= self._record_dates.get(movement.isin, date.min)

    def _since(self, bundle: int | None, deal: Progress, movement: Movement) -> Event | None:
        """The event of that bundle, if the movement is still in its old securities."""
        if not bundle or deal.rules.internal:
            return None
        if bundle not in self._events:
            found = events_where(self._batch.transaction, stock_event.c.id == bundle)
            self._events[bundle] = next((one.event for one in found), None)
        event = self._events[bundle]
        return event if event and deal.terms.reference != event.code and movement.day <= event.record_date else None

    def made(self, deal: Progress, movement: Movement) -> Event | None:
        """The event that put this deal in another's place."""
        first = deal.steps[0]
        return None if first.note == RESTORED else self._since(first.bundle, deal, movement)

    def ended(self, deals: Iterable[Progress], movement: Movement) -> Event | None:
        """The event that ended one of these before the movement was known."""
        own = (one for one in deals if one.finished and one.standing and one.terms.isin == movement.isin)
        return next(filter(None, (self._since(one.latest.bundle, one, movement) for one in own)), None)

    def of(self, deal: Progress, movement: Movement) -> Replaced | None:
        if not (event := self.made(deal, movement)):
            return None
        bundle, isin = deal.steps[0].bundle, event.into or event.isin
        named, factor = self._batch.directory.named(deal.terms.reference), event.factors[isin] + (isin == event.isin)
        like = [one for one in named if (one.rules, one.terms.client) == (deal.rules, deal.terms.client)]
        # They were replaced in their order, and one that came to nothing was only ended.
        news = [one for one in like if one.steps[0].bundle == bundle and one.steps[0].note != RESTORED]
        olds = [
            one for one in like if one not in news and one.finished and one.standing and one.latest.bundle == bundle
        ]
        olds = sorted((one for one in olds if floor(one.remaining * factor)), key=lambda one: one.latest.id)
        for old in (old for old, new in zip(olds, news, strict=False) if new is deal):
            is_plain = not (deal.finished or deal.parts or event.into or self.made(old, movement))
            return Replaced(event, old, deal, is_plain)
        return None

    def settled_in_time(
        self, movement: Movement, deals: Iterable[Progress], named: Sequence[Progress]
    ) -> list[Replaced]:
        """Of the open deals, those that the movement equals in the old securities: one, or all that were due."""
        own = (one for one in deals if (one.terms.activity, one.terms.nature) == movement.place)
        due = [
            found
            for one in own
            if (found := self.of(one, movement))
            and (found.old.terms.settlement_date or found.old.terms.day) <= movement.day
        ]
        netted = [one for one in due if movement.netted and one.old.rules.market == "central"]
        meant = [one for one in due if one.new in named] or netted
        if meant and sum(one.quantity for one in meant) == movement.quantity:
            return meant
        equal = [one for one in meant or due * (not movement.references) if one.quantity == movement.quantity]
        equal = [one for one in equal if movement.amount and one.new.terms.cents == movement.amount * 100] or equal
        return equal[:1] if len({one.old.terms.client for one in equal}) == 1 else []
