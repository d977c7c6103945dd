"""Booking the differences between what an event gave and what its record date's holders are now known to be due."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from ledger.controls.four_eyes import controlled
from ledger.controls.reasons import CORRECTION
from ledger.entitlements import register
from ledger.entitlements.sharing import Due
from ledger.entitlements.standing import Standing, disturbed_since, standing_of
from ledger.events.distribution import book_shares
from ledger.events.fractions import pay_for_fractions, take_back_sold
from ledger.events.preview import preview
from ledger.model.share import POOL, Share
from ledger.outcome import Outcome
from ledger.posting.batch import Batch
from ledger.problems import refuse_any
from ledger.queries.report import Report
from ledger.reconciliation.claims import warn_of_claims
from ledger.sameness import waiting
from ledger.transaction import Transaction


def _note_shares(transaction: Transaction, standing: Standing) -> None:
    """Differences that end in one account take no step, and join the event's latest. It may have no rows yet."""
    number = standing.booked.id
    rows = register.rows_of(transaction, number, register.SHARE)
    step_id, shares = (rows[-1].step_id, standing.differences) if rows else (number, standing.due.shares)
    register.add_shares(transaction, number, step_id, register.SHARE, shares, {}, {})


def _is_overdrawn(due: Due) -> bool:
    """Holders may be due less than the Depository gave, and the rest then waits in 242. They can never be due more."""
    is_short = any(change.total < change.totals().start for change in due.changes)
    return is_short or any(share.cents < 0 for share in due.shares.values())


def _adjust(batch: Batch, standing: Standing, day: date | None) -> tuple[date, Report]:
    booked, due, taxes = standing.booked, standing.due, dict[str, int]()
    if _is_overdrawn(due):
        remedy = f"If the Depository has since given more, reverse {booked.event.code} and book it anew."
        refuse_any(replace(one, remedy=f"Check what was booked since. {remedy}") for one in due.untied)
    deals = filter(None, map(batch.directory.operation, standing.deals))
    own = (one for one in batch.directory.named(booked.event.code) if one.steps[0].bundle == booked.id)
    earliest = max([due.basis.known_on, *(one.last_day for one in (*deals, *own))])
    day = max(day or batch.settings.open_day(earliest), booked.event.day)
    shares = dict(standing.differences)
    # One whose tax alone differs gets a row with nothing else in it.
    for key in (key for key in due.shares if key.client in standing.taxes):
        if not any(other.client == key.client and (share.cents or not any(share)) for other, share in shares.items()):
            shares[key._replace(running_number=0)] = Share()
    first = batch.writer.next_step
    taxes.update(book_shares(batch, booked.event, booked.id, day, shares, standing.deals))
    if batch.writer.next_step == first:
        _note_shares(batch.transaction, standing)
    for row in register.rows_of(batch.transaction, booked.id, register.FRACTION)[-1:]:
        with batch.bundled(into=booked.id):
            pay_for_fractions(batch, booked, due, Decimal(row.rate), day)
    with batch.bundled(into=booked.id):
        take_back_sold(batch, booked, due, day)
    return day, preview(booked.event, shares, taxes)


@controlled("adjust-event", waiting.of_adjustment)
def adjust_event(transaction: Transaction, name: str, day: date | None = None) -> tuple[Outcome, Report]:
    """Without a day, it takes the first open one on which the book had all that the differences rest on."""
    batch, standing = Batch(transaction), standing_of(transaction, register.find_event(transaction, name))
    event = standing.booked.event
    report = replace(
        preview(event, standing.differences), title=f"Differences in the {event}", empty="It is as it should be."
    )
    if not standing.is_stale:
        return Outcome(already=1, remark=f"{event.code} fits the holdings of its record date."), report
    day, booked = _adjust(batch, standing, day)
    report = replace(booked, title=report.title, empty="No holder's share changes.")
    warn_of_claims(batch, [standing.booked])
    transaction.sensitive.setdefault(CORRECTION, []).append(f"differences in the {event}")
    outcome = batch.finish()
    outcome.added, outcome.remark = 1, f"It is dated {day}."
    return outcome, report


def follow_owners(batch: Batch) -> None:
    """After securities have gone from 242 or 243 to their owner, or back: their share of each event goes with them."""
    if not batch.has_assigned:
        return
    batch.save()
    for booked in disturbed_since(batch.transaction, batch.writer.first_step):
        standing = standing_of(batch.transaction, booked)
        pooled = sum(share.held for key, share in standing.differences.items() if key.number == POOL)
        owned = [share.held for key, share in standing.differences.items() if key.client]
        if standing.is_stale and pooled and sum(owned) == -pooled and sum(map(abs, owned)) == abs(pooled):
            day = batch.settings.open_day(max(standing.due.basis.known_on, batch.latest_day))
            _adjust(batch, standing, day)
            batch.warn(f"Their share of the {booked.event.kind} {booked.event.code} went with them.")


def follow_deals(batch: Batch, code: str, day: date) -> None:
    """After deals that it had replaced have settled in the old securities. Later sales may rest on the differences."""
    standing = standing_of(batch.transaction, register.find_event(batch.transaction, code))
    # Another late movement may be needed first.
    is_whole = all(size > 0 for size in standing.due.basis.held.values()) and not _is_overdrawn(standing.due)
    if standing.is_stale and is_whole:
        _adjust(batch, standing, batch.settings.open_day(max(day, standing.due.basis.known_on)))
        batch.warn(f"The differences in {standing.booked.event.code} were booked with it.")
