"""What the seller of a deal that was open over a record date owes its buyer, and booking it when it is paid."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from fractions import Fraction
from math import floor
from typing import NamedTuple

from sqlalchemy import select

from charts.accounts import DEBT_KINDS
from charts.correspondence import OPERATIONS
from ledger.controls.four_eyes import controlled
from ledger.entitlements import register
from ledger.entitlements.deals import ENDINGS, open_over
from ledger.events.payments import Payments
from ledger.master_data.securities import find_security
from ledger.model.event import Event
from ledger.model.progress import Progress
from ledger.model.records import AccountKey
from ledger.model.request import Request
from ledger.model.share import Share
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.posting.routine import advance, start
from ledger.problems import listed, refusal
from ledger.reconciliation.by_hand import free_movement, match_to
from ledger.reconciliation.movements import waiting_movements
from ledger.sameness import waiting
from ledger.sameness.events import BookedEvent
from ledger.statements.matching import Matcher
from ledger.storage.tables import match, statement_line
from ledger.transaction import Transaction
from ledger.values import money


class Claim(NamedTuple):
    """What our client is owed, or with negative sizes owes."""

    booked: BookedEvent
    deal: Progress
    unsettled: int
    quantity: int
    cents: int
    is_paid: bool

    def __str__(self) -> str:
        sizes = " and ".join(f"{abs(size):,}" for size in (self.quantity, money(self.cents)) if size)
        verb = "owes" if min(self.quantity, self.cents) < 0 else "is owed"
        return f"{self.deal.terms.reference} ({self.deal.terms.client} {verb} {sizes})"


def _was_with_it(batch: Batch, event: Event, deal: Progress) -> bool:
    """A share traded before the ex date, or a bond that was due by the record date."""
    terms = deal.terms
    if not (deal.rules.market or terms.cents) or deal.rules.first.name == "pay":
        return False
    if batch.directory.security(terms.isin).kind in DEBT_KINDS:
        return (terms.settlement_date or terms.day) <= event.record_date
    return terms.day < event.ex_date if event.ex_date else batch.settings.settlement_day(terms.day) <= event.record_date


def _unsettled(batch: Batch, event: Event, deal: Progress) -> int:
    """At the end of the record date, by the Depository's days. A deal that never settled has no claim."""
    if deal.void or (deal.finished and deal.state in ENDINGS and not deal.parts):
        return 0
    settling = {taken.id: taken for taken in deal.standing if taken.name in deal.rules.divisible_steps}
    stated = (
        select(match.c.step_id)
        .join(statement_line)
        .where(match.c.step_id.in_(settling), statement_line.c.day <= event.record_date)
    )
    in_time = {
        *batch.transaction.execute(stated).scalars(),
        *(number for number, taken in settling.items() if taken.day <= event.record_date),
    }
    later = sum(taken.quantity for number, taken in settling.items() if number not in in_time)
    return later + deal.remaining * (not deal.finished)


def claims_of(batch: Batch, booked: BookedEvent) -> Iterator[Claim]:
    event, transaction = booked.event, batch.transaction
    price = (
        event.gross
        or event.price
        or (find_security(transaction, event.isin, event.day).nominal if event.kind == "redemption" else None)
    )
    paid = {row.deal_id for row in register.rows_of(transaction, booked.id, register.CLAIM)}
    for deal in filter(None, map(batch.directory.operation, open_over(transaction, event, booked.id))):
        sign = -1 if deal.rules.reserves else 1
        if event.transforms:
            # Where nothing replaces the deal, its price is set against the proceeds.
            size, each, quantity = (
                deal.remaining * bool(deal.rules.market or deal.terms.cents),
                -event.factors[event.isin],
                0,
            )
            cost = deal.rest.cents * (each == 1 and not event.into and bool(price))
        else:
            size, each, cost = _unsettled(batch, event, deal) if _was_with_it(batch, event, deal) else 0, Fraction(1), 0
            quantity = floor(size * sum(event.factors.values()))
        cents = floor(Fraction(price or 0) * 100 * size * each + Fraction(1, 2)) - cost
        if size and (quantity or cents):
            yield Claim(booked, deal, size, sign * quantity, sign * cents, deal.terms.id in paid)


def _move_securities(matcher: Matcher, claim: Claim, request: Request) -> None:
    batch, place = matcher.batch, (request.activity, request.nature)
    fitting = [
        one
        for one in waiting_movements(batch.transaction, request.isin)
        if (one.movement.place, one.movement.quantity) == (place, claim.quantity)
        and one.movement.day > claim.booked.event.record_date
    ]
    for one in fitting[:1] * (len(fitting) == 1):
        free_movement(matcher, one, f"It is the claim {request.reference}.", request.date)
    progress = start(batch, OPERATIONS[request.operation], request)
    if not progress.finished:
        advance(batch, progress, progress.next_steps["settle"], replace(request, step="settle"))
    if len(fitting) == 1:
        match_to(matcher, fitting[0].movement, [progress])


@controlled("claim", waiting.of_claim)
def book_claim(transaction: Transaction, name: str, reference: str, day: date, document: str = "") -> Outcome:
    """Book the claims on the deals under that reference, which have been paid."""
    batch, booked = Batch(transaction), register.find_event(transaction, name)
    everything, meant, matcher = list(claims_of(batch, booked)), batch.directory.meant(reference), Matcher(batch)
    if not (claims := [claim for claim in everything if claim.deal in meant]):
        remedy = f"It has claims on {listed(map(str, everything))}." if everything else "It has none."
        raise refusal(f"{booked.event.code} has no claim on '{reference}'.", remedy, "reference")
    if day < booked.event.day:
        raise refusal(
            f"{day} is before the event, on {booked.event.day}.", "Give the day on which it was paid.", "date"
        )
    event = replace(booked.event, document=document)
    for claim in claims:
        batch.outcome.already += claim.is_paid
        if claim.is_paid:
            continue
        terms, code = claim.deal.terms, f"{event.code}/{batch.directory.name_of(claim.deal)}"[:100]
        key = AccountKey(
            event.isin,
            batch.directory.owner(terms.client).current,
            terms.activity,
            terms.nature,
            terms.client,
            terms.running_number,
        )
        shares = {key: Share(0, claim.quantity * (not event.into), claim.quantity * bool(event.into), claim.cents)}
        payments = Payments(batch, event, day, code)
        if claim.quantity:
            request = Request(
                day, "fop-in" if claim.quantity > 0 else "fop-out", "", code, event.into or event.isin, terms.client,
                quantity=abs(claim.quantity), activity=terms.activity, nature=terms.nature, document=document,
            )  # fmt: skip
            _move_securities(matcher, claim, request)
            first = batch.writer.next_step - 1
        else:
            first = batch.writer.next_step
            with batch.bundled():
                payments.book(booked.id, shares)
        matcher.save()
        register.add_shares(
            transaction, booked.id, first, register.CLAIM, shares, payments.taxes, payments.rates, terms.id
        )
        batch.outcome.added, batch.outcome.remark = batch.outcome.added + 1, f"Reference: {code}."
    return batch.finish()
