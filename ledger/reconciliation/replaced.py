"""Deals that a stock event replaced, though they had settled by its record date: their statement was late."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ledger.entitlements.deals import ending_of
from ledger.entitlements.register import events_where
from ledger.model.event import Event
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.model.request import Request
from ledger.posting.batch import Batch
from ledger.posting.routine import advance, open_with
from ledger.posting.terms import identity
from ledger.problems import Refusal, refusal
from ledger.statements.matching import Matcher
from ledger.storage.tables import stock_event


class Replaced(NamedTuple):
    event: Event
    old: Progress
    new: Progress

    @property
    def quantity(self) -> int:
        """What its settlement in the old securities adds to the general account."""
        return self.old.remaining * (-1 if self.old.rules.reserves else 1)


def replaced_by(batch: Batch, deal: Progress, movement: Movement) -> Replaced | None:
    """If the deal stands for one that was still in the old securities on the movement's day."""
    if not (bundle := deal.steps[0].bundle) or deal.rules.internal:
        return None
    for event, _, _ in events_where(batch.transaction, stock_event.c.id == bundle):
        if deal.terms.reference == event.code or movement.day > event.record_date:
            continue
        same = [one for one in batch.directory.named(deal.terms.reference) if _are_akin(one, deal)]
        olds = [one for one in same if one.finished and one.standing and one.latest.bundle == bundle]
        # They were replaced in their order.
        for old, new in zip(olds, (one for one in same if one.steps[0].bundle == bundle), strict=False):
            if new is deal:
                return Replaced(event, old, new)
    return None


def _are_akin(one: Progress, other: Progress) -> bool:
    return (one.rules, one.terms.client, one.rest.cents) == (other.rules, other.terms.client, other.rest.cents)


def settled_in_time(matcher: Matcher, movement: Movement) -> list[Replaced]:
    """The replaced deals that the movement equals in the old securities: one, or all that were due."""
    own = (
        one
        for one in matcher.open_operations(movement.isin)
        if (one.terms.activity, one.terms.nature) == movement.place
    )
    due = [
        found
        for one in own
        if (found := replaced_by(matcher.batch, one, movement))
        and (found.old.terms.settlement_date or found.old.terms.day) <= movement.day
    ]
    named = [one for one in due if one.new in matcher.named(movement)]
    if not (due := named or [one for one in due if movement.netted and one.old.rules.market == "central"]):
        return []
    equal = [one for one in due if one.quantity == movement.quantity]
    equal = [one for one in equal if movement.amount and one.old.rest.cents == movement.amount * 100] or equal
    if sum(one.quantity for one in due) == movement.quantity:
        return due
    return equal[:1] if len({one.old.terms.client for one in equal}) == 1 else []


def check_whole(late: Sequence[Replaced], movement: Movement, beside: int) -> None:
    """No rest may stay open in the old securities. `beside` is what the other deals that were named come to."""
    if (total := sum(one.quantity for one in late) + beside) != movement.quantity:
        code = late[0].event.code
        cause = f"The {movement} is in the old securities, and before {code} what was named came to {total:+,}."
        remedy = f"Name only what it completes. If it is a part, reverse {code}, match this, and book the event anew."
        raise refusal(cause, remedy, "reference")


def restore(batch: Batch, replaced: Replaced, movement: Movement, day: date) -> Progress:
    """End the new deal and open the old one again, so that the movement can settle it."""
    event, old, new = replaced
    note = f"It had settled before the {event.kind} {event.code} replaced it."
    request = Request(day, new.terms.name, document=movement.document, note=note)
    cause = f"The {movement} is in the old securities, and {event.code} has replaced {new}."
    remedy = f"Reverse {event.code}, match this, and book the event anew."
    if new.finished or new.parts or new.terms.isin != old.terms.isin:
        raise refusal(cause, remedy, "reference")
    for name in ending_of(new.rules, new.state):
        advance(batch, new, new.next_steps[name], request)
    number, _, code = identity(batch, old.terms.reference)
    try:
        return open_with(batch, old.rest._replace(id=number, entry_code=code), request)
    except Refusal as refused:
        raise refusal(f"{cause} {refused.problems[0].cause}", remedy, "reference") from None
