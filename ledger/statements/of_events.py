"""Recognising the movement of a stock event that the book already has: on any near day, net or gross."""

from datetime import timedelta

from sqlalchemy import select

from charts.accounts import DEPOSITORY
from ledger.entitlements import register
from ledger.entitlements.standing import movements_of, stale_among, standing_of
from ledger.model.movement import Movement
from ledger.statements.matching import Matcher
from ledger.storage.tables import account, entry, step, stock_event

WITHIN = timedelta(31)


def event_of(matcher: Matcher, movement: Movement) -> int:
    """The number of the one event that it fits. A total that differs by rounding fits, and makes the event a break."""
    transaction, found = matcher.batch.transaction, []
    for booked in register.touching(transaction, movement.isin):
        event = booked.event
        if booked.reversed_on or not event.record_date <= movement.day <= event.day + WITHIN:
            continue
        matcher.save()
        changes = standing_of(transaction, booked).due.changes
        change = next((one for one in changes if (one.isin, one.place) == (movement.isin, movement.place)), None)
        known = movements_of(transaction, booked.id).get((movement.isin, movement.place), [])
        if change is None or (known and sum(known) + change.moved_elsewhere in change.totals()):
            continue
        size, held = sum(known) + movement.quantity + change.moved_elsewhere, change.general - change.elsewhere
        is_one_side = not known and event.transforms and (movement.quantity == -held or size - held in change.totals())
        if size in change.totals() or (is_one_side and movement.isin == event.isin):
            found.append(booked.id)
    return found[0] if len(found) == 1 else 0


def link_to_event(matcher: Matcher, movement: Movement, number: int) -> None:
    """To its steps that move the general account, or if they come to nothing there, to its first."""
    (activity, nature), transaction = movement.place, matcher.batch.transaction
    own = select(account.c.id).where(
        account.c.asset == movement.isin,
        account.c.number.in_(DEPOSITORY),
        account.c.activity == activity,
        account.c.nature == nature,
    )
    moving = (
        select(entry.c.step_id)
        .join(step)
        .where(step.c.bundle == number, entry.c.debit_id.in_(own) | entry.c.credit_id.in_(own))
    )
    for step_id in sorted(set(transaction.execute(moving).scalars())) or [number]:
        matcher.link(movement, step_id)
    matcher.save()


def confirm(matcher: Matcher, movement: Movement, number: int) -> None:
    link_to_event(matcher, movement, number)
    transaction = matcher.batch.transaction
    for one in stale_among(transaction, register.events_where(transaction, stock_event.c.id == number)):
        matcher.batch.warn(f"Now {one}.", one.remedy, movement.origin)
