"""Booking a claim when it has been paid."""

from dataclasses import replace
from datetime import date

from charts.correspondence import OPERATIONS
from ledger.controls.four_eyes import controlled
from ledger.entitlements import register
from ledger.events.payments import Payments
from ledger.model.event import Event
from ledger.model.movement import Movement
from ledger.model.progress import Progress
from ledger.model.records import AccountKey
from ledger.model.request import Request
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.routine import advance, start
from ledger.problems import listed, refusal
from ledger.reconciliation.by_hand import free_movement
from ledger.reconciliation.claims import Claim, claims_of
from ledger.reconciliation.movements import waiting_movements
from ledger.sameness import waiting
from ledger.statements.matching import Matcher
from ledger.transaction import Transaction


def _quoted(movement: Movement) -> set[str]:
    """A claim's reference is often the event's and the deal's together."""
    return {part for name in movement.names for part in (name, *name.split("/"))}


def _freed_for(matcher: Matcher, claim: Claim, request: Request) -> Movement | None:
    """The movement that a statement has brought of it, out of 243 if it lay there. Of like ones, any will do."""
    size = (request.quantity or 0) * (1 if request.operation == "fop-in" else -1)
    fitting = [
        one
        for one in waiting_movements(matcher.batch.transaction, request.isin)
        if (one.movement.place, one.movement.quantity) == ((request.activity, request.nature), size)
        and one.movement.day > claim.booked.event.record_date
    ]
    own = {claim.reference, claim.deal.terms.reference}
    fitting = [one for one in fitting if own & _quoted(one.movement)] or fitting
    if len({(one.movement.day, one.movement.references) for one in fitting}) != 1:
        return None
    free_movement(matcher, fitting[0], f"It is the claim {request.reference}.", request.date)
    return fitting[0].movement


def _move_securities(batch: Batch, request: Request) -> Progress:
    progress = start(batch, OPERATIONS[request.operation], request)
    if not progress.finished:
        advance(batch, progress, progress.next_steps["settle"], replace(request, step="settle"))
    return progress


def _book(matcher: Matcher, claim: Claim, event: Event, day: date) -> None:
    batch, terms = matcher.batch, claim.deal.terms
    current, payments = batch.directory.owner(terms.client).current, Payments(batch, event, day, claim.reference)
    shares = {
        AccountKey(event.isin, current, terms.activity, terms.nature, terms.client, terms.running_number): claim.due
    }
    requests = [
        Request(
            day, "fop-in" if size > 0 else "fop-out", "", claim.reference, isin, terms.client, quantity=abs(size),
            activity=terms.activity, nature=terms.nature, document=event.document,
        )
        for isin, size in ((event.isin, claim.due.change), (event.into, claim.due.received))
        if size
    ]  # fmt: skip
    movements = [_freed_for(matcher, claim, request) for request in requests]
    first = batch.writer.next_step
    with batch.bundled():
        moved = [_move_securities(batch, request) for request in requests]
        if claim.due.cents:
            payments.book(claim.booked.id, shares)
    for movement, progress in zip(movements, moved, strict=True):
        if movement:
            matcher.link(movement, progress.latest.id)
    matcher.save()
    register.add_shares(
        batch.transaction, claim.booked.id, first, register.CLAIM, shares, payments.taxes, payments.rates, terms.id
    )


@controlled("claim", waiting.of_claim)
def book_claim(transaction: Transaction, name: str, reference: str, day: date, document: str = "") -> Outcome:
    """Book the claims on the deals under that reference, which have been paid."""
    batch, booked = Batch(transaction), register.find_event(transaction, name)
    everything, meant, matcher = list(claims_of(batch, booked)), batch.directory.meant(reference), Matcher(batch)
    if not (claims := [claim for claim in everything if claim.deal in meant or claim.name == reference]):
        remedy = f"It has claims on {listed(map(str, everything))}." if everything else "It has none."
        raise refusal(f"{booked.event.code} has no claim on '{reference}'.", remedy, "reference")
    if day < booked.event.day:
        raise refusal(
            f"{day} is before the event, on {booked.event.day}.", "Give the day on which it was paid.", "date"
        )
    event = replace(booked.event, document=document)
    for claim in claims:
        if claim.status == "break":
            raise refusal(f"First {claim.misfit}.", "Then book it anew, if anything is due.", "reference")
        if claim.status == "open":
            _book(matcher, claim, event, day)
            batch.outcome.remark = f"Reference: {claim.reference}."
        batch.outcome.added += claim.status == "open"
        batch.outcome.already += claim.status == "paid"
    return batch.finish()
