"""Booking a stock event as one action, and keeping its record."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import chain, count

from charts.accounts import ISSUER
from charts.correspondence import UNIDENTIFIED
from ledger.controls.four_eyes import controlled
from ledger.entitlements import register
from ledger.entitlements.basis import Basis, History
from ledger.entitlements.deals import to_replace
from ledger.entitlements.sharing import changes_of, due_from
from ledger.events.payments import Payments
from ledger.events.preview import preview
from ledger.events.recognising import check_not_assigned, reported
from ledger.events.securities import book_securities
from ledger.events.transforming import end_deals, replace_deals
from ledger.master_data.securities import change_security, find_security
from ledger.model.event import Event
from ledger.model.movement import Place
from ledger.model.share import POOL, Shares
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.problems import Problem, Refusal, listed, refusal, refuse_any
from ledger.queries.report import Report
from ledger.reconciliation.by_hand import free_movement
from ledger.reconciliation.claims import claims_of
from ledger.reconciliation.movements import Waiting
from ledger.sameness import waiting
from ledger.sameness.events import BookedEvent, booked_as
from ledger.statements.matching import Matcher
from ledger.statements.of_events import link_to_event
from ledger.transaction import Transaction


def book_shares(
    batch: Batch, event: Event, bundle: int, day: date, shares: Shares, deals: Sequence[int]
) -> dict[str, int]:
    """The event itself if `bundle` is the next step, and otherwise differences in it. Returns each client's tax."""
    first, payments = batch.writer.next_step, Payments(batch, event, day)
    with batch.bundled(into=bundle):
        ended = end_deals(batch, event, day, deals)
        book_securities(batch, event, bundle, day, shares, first == bundle)
        replace_deals(batch, event, day, ended)
        payments.book(bundle, shares)
    if batch.writer.next_step > first:
        batch.save()
        if first == bundle:
            register.add_event(batch.transaction, bundle, event)
        register.add_shares(batch.transaction, bundle, first, register.SHARE, shares, payments.taxes, payments.rates)
    return payments.taxes


def _free_reference(batch: Batch, event: Event) -> str:
    """The book's own names this event alone. Someone else's may come again once its last use has finished."""

    def is_free(code: str) -> bool:
        others = (one for one in batch.directory.named(code) if not (one.void or one.terms.name == UNIDENTIFIED))
        return all(event.reference and one.finished and one.last_day < event.day for one in others)

    if event.reference and not is_free(event.reference):
        cause = f"{event.reference} is already booked, as something else."
        raise refusal(cause, "Give this event its own reference, or none.", "reference")
    return next(filter(is_free, chain([event.code], (f"{event.code}-{number}" for number in count(2)))))


def _basis(batch: Batch, event: Event) -> Basis:
    basis = History(batch.transaction, event.isin, event.record_date).basis(event, batch.writer.next_step)
    if not basis.held:
        cause = f"Nobody holds {event.isin} at the end of {event.record_date}."
        raise refusal(cause, "Check the ISIN and the record date.", "record_date")
    return basis


def _take_over_movements(matcher: Matcher, event: Event) -> dict[tuple[str, Place], list[Waiting]]:
    """What statements have brought of it already leaves 243, to come in again through the event."""
    found = {}
    for change in changes_of(matcher.batch.transaction, event, _basis(matcher.batch, event)):
        if movements := reported(matcher, event, change):
            found[change.isin, change.place] = movements
        elif not event.another:
            check_not_assigned(matcher, event, change)
    for one in chain.from_iterable(found.values()):
        free_movement(matcher, one, f"It is the {event}.", event.day)
        if one.movement.day != event.day:
            matcher.batch.warn(
                f"The {one.movement} was taken as this event's.", "If it is not, reverse the event and assign it first."
            )
    return found


def _check(transaction: Transaction, event: Event) -> None:
    event.check()
    if event.into:
        find_security(transaction, event.into, field="into")
    if event.kind.startswith("status") and transaction.settings.role != ISSUER:
        raise refusal("A change of status is booked in an issuer's book (§83).", "Use fop-out here.", "kind")


@controlled("event", waiting.of_event)
def book_event(transaction: Transaction, event: Event) -> tuple[Outcome, Report]:
    """Returns what was booked, and each holder's share of it."""
    batch = Batch(transaction)
    _check(transaction, event)
    nominal = find_security(transaction, event.isin, event.record_date).nominal
    if known := booked_as(event, register.booked_events(transaction, event.isin), nominal):
        return Outcome(already=1, remark=f"It is {known.code}, of {known.day}."), preview(event, {})
    event, matcher = replace(event, reference=_free_reference(batch, event)), Matcher(batch)
    movements = _take_over_movements(matcher, event)
    confirmed = {key: sum(one.movement.quantity for one in some) for key, some in movements.items()}
    due, bundle = due_from(transaction, event, _basis(batch, event), confirmed), batch.writer.next_step
    refuse_any(due.untied)
    try:
        taxes = book_shares(batch, event, bundle, event.day, due.shares, to_replace(transaction, event, bundle))
    except Refusal as refused:
        is_of_other = refused.problems[0].field == "document" or batch.settings.is_closed(event.day)
        if not event.transforms or event.day == event.record_date or is_of_other:
            raise
        remedy = "If the Depository let old securities leave after the record date, give the last day on which it did."
        raise Refusal([*refused.problems, Problem(remedy, field="record_date")]) from None
    for one in chain.from_iterable(movements.values()):
        link_to_event(matcher, one.movement, bundle)
    if unowned := sum(size for key, size in due.basis.held.items() if key.number == POOL):
        batch.warn(
            f"{unowned:,} wait in 242 or 243 for their owner.", "Their share follows them when they are assigned."
        )
    if claims := list(claims_of(batch, BookedEvent(event, None, bundle))):
        remedy = f"Book each when it is paid, with `tierbook events claim {event.code} REFERENCE`."
        batch.warn(f"Deals that were open over the record date have claims: {listed(map(str, claims))}.", remedy)
    if event.kind == "redemption" and due.price is None:
        cause = f"{event.isin} has no nominal value, so no money was booked."
        batch.warn(cause, "If the holders are paid, reverse the event and book it with its price.")
    security = find_security(transaction, event.isin, event.day)
    if event.nominal not in (None, security.nominal):
        change_security(transaction, replace(security, nominal=event.nominal), event.day, event.document)
    outcome = batch.finish()
    outcome.added = int(bool(outcome.steps))
    return outcome, preview(event, due.shares, taxes)
