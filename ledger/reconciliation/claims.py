"""What the seller of a deal that was open over a record date owes its buyer, against what has been booked of it."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import floor, trunc
from typing import NamedTuple

from sqlalchemy import select

from charts.accounts import DEBT_KINDS
from ledger.entitlements import register
from ledger.entitlements.deals import ENDINGS, open_over
from ledger.entitlements.taken_back import stood_over
from ledger.master_data.securities import find_security
from ledger.model.event import Event
from ledger.model.progress import Progress
from ledger.model.records import StepRecord
from ledger.model.share import Share
from ledger.posting.batch import Batch
from ledger.sameness.events import BookedEvent
from ledger.storage.tables import entitlement, match, statement_line, step, stock_event
from ledger.values import money

NOTHING = Share()


def _sizes(share: Share) -> str:
    return (
        " and ".join(f"{size:+,}" for size in (share.change, share.received, money(share.cents)) if size) or "nothing"
    )


class Claim(NamedTuple):
    """What our client is owed, or with negative sizes owes."""

    booked: BookedEvent
    deal: Progress
    # The deal's name, and the claim's own reference.
    name: str
    reference: str
    unsettled: int
    due: Share
    paid: Share

    def __str__(self) -> str:
        return f"{self.name} ({self.deal.terms.client} is due {_sizes(self.due)})"

    @property
    def status(self) -> str:
        return "open" if self.paid == NOTHING else "paid" if self.paid == self.due else "break"

    @property
    def misfit(self) -> str:
        return (
            f"the claim of {self.booked.event.code} on {self.name} was booked as {_sizes(self.paid)}, "
            f"and is now {_sizes(self.due)}. Take it back with `tierbook reverse {self.reference}`"
        )


def _was_with_it(batch: Batch, event: Event, deal: Progress) -> bool:
    """A share traded before the ex date, or a bond that was due by the record date."""
    terms = deal.terms
    if event.transforms:
        return not (event.ex_date and deal.rules.market and terms.day >= event.ex_date)
    if not (deal.rules.market or terms.cents) or deal.rules.first.name == "pay":
        return False
    if batch.directory.security(terms.isin).kind in DEBT_KINDS:
        return (terms.settlement_date or terms.day) <= event.record_date
    return (
        terms.day < event.ex_date
        if event.ex_date
        else batch.settings.settlement_day(terms.day, terms.isin) <= event.record_date
    )


def _goes_on(batch: Batch, deal: Progress) -> bool:
    """Whether its rest may yet settle or has, if only as the deal that an event put in its place."""
    if not deal.finished:
        return True
    if deal.void or deal.state not in ENDINGS or not (bundle := deal.latest.bundle):
        return False
    named = batch.directory.named(deal.terms.reference)
    others = [one for one in named if one.steps[0].bundle == bundle and one.terms.id > deal.terms.id]
    return not others or any(one.state not in ENDINGS or one.parts or _goes_on(batch, one) for one in others)


def _settled_late(batch: Batch, event: Event, deal: Progress) -> int:
    """After the record date, by the Depository's days."""
    settling = [taken for taken in deal.standing if taken.name in deal.rules.divisible_steps]
    stated = (
        select(match.c.step_id)
        .select_from(match.join(statement_line).join(step))
        .where(statement_line.c.day <= event.record_date)
    )

    def is_late(taken: StepRecord) -> bool:
        # A deal of a net position has no movement of its own.
        own = (step.c.id == taken.id) | (step.c.bundle == (taken.bundle or 0))
        return taken.day > event.record_date and not batch.transaction.scalar(stated.where(own).limit(1))

    return sum(taken.quantity for taken in settling if is_late(taken))


def _due(batch: Batch, booked: BookedEvent, deal: Progress, price: Fraction) -> tuple[int, Share]:
    event, ended, cost = booked.event, 0, 0
    size = _settled_late(batch, event, deal) if _was_with_it(batch, event, deal) else 0
    each = -event.factors[event.isin] if event.transforms else 1
    if not event.transforms:
        size += deal.remaining * (_was_with_it(batch, event, deal) and _goes_on(batch, deal))
    elif deal.finished and deal.standing and deal.latest.bundle == booked.id:
        # Where nothing replaces the deal, its price is set against the proceeds.
        ended = deal.remaining * bool(deal.rules.market or deal.terms.cents)
        cost = deal.rest.cents * (each == 1 and not event.into and bool(price))
    cents, sign = floor(price * 100 * (size + ended) * each + Fraction(1, 2)) - cost, -1 if deal.rules.reserves else 1
    own, given = (trunc(size * event.factors.get(isin, 0)) for isin in (event.isin, event.into))
    return size + ended, Share(0, sign * own, sign * given, sign * cents)


def claims_of(batch: Batch, booked: BookedEvent) -> Iterator[Claim]:
    event, transaction = booked.event, batch.transaction
    nominal = find_security(transaction, event.isin, event.day).nominal if event.kind == "redemption" else None
    price = Fraction(event.gross or event.price or nominal or 0)
    paid = {
        row.deal_id: Share(0, row.change, row.received, row.cents)
        for row in register.rows_of(transaction, booked.id, register.CLAIM)
    }
    is_open = {*open_over(transaction, event, booked.id)} - {one.deal for one in stood_over(transaction, event)}
    for deal in filter(None, map(batch.directory.operation, sorted({*is_open, *paid}))):
        size, due = _due(batch, booked, deal, price) if deal.terms.id in is_open else (0, NOTHING)
        if due != NOTHING or deal.terms.id in paid:
            name = batch.directory.name_of(deal)
            yield Claim(
                booked, deal, name, _reference(batch, booked, deal, name), size, due, paid.get(deal.terms.id, NOTHING)
            )


def _reference(batch: Batch, booked: BookedEvent, deal: Progress, name: str) -> str:
    own = entitlement.c.event_id == booked.id, entitlement.c.deal_id == deal.terms.id
    booking = select(step.c.operation_id).join(entitlement, entitlement.c.step_id == step.c.id).where(*own)
    if (number := batch.transaction.scalar(booking.limit(1))) and (known := batch.directory.operation(number)):
        return known.terms.reference
    return f"{booked.event.code}/{name.replace('#', '.')}"[:100]


def with_paid_claims(batch: Batch, first_step: int) -> list[BookedEvent]:
    """The events that have any, on a deal with a step from that one on."""
    deals = select(step.c.operation_id).where(step.c.id >= first_step)
    claimed = select(entitlement.c.event_id).where(entitlement.c.deal_id.in_(deals))
    return register.events_where(batch.transaction, stock_event.c.id.in_(claimed))


def misfit_claims(batch: Batch, events: Iterable[BookedEvent]) -> Iterator[Claim]:
    standing = (
        one for one in events if one.reversed_on is None and register.rows_of(batch.transaction, one.id, register.CLAIM)
    )
    return (claim for booked in standing for claim in claims_of(batch, booked) if claim.status == "break")


def warn_of_claims(batch: Batch, events: Iterable[BookedEvent]) -> None:
    batch.save()
    for claim in misfit_claims(batch, events):
        batch.warn(f"Now {claim.misfit}.")
