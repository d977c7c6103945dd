"""Whether a stock event or a coupon is one that the book has, whatever its reference and whichever command books it."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.model.event import Event
from ledger.problems import refusal

# Kinds that people use for one another.
_FAMILIES = {"coupon": "dividend", "increase": "bonus", "annulment": "redemption"}
# A bond's coupons are at least a month apart, even when two late ones are booked on one day.
_ONE_PERIOD = timedelta(25)


class BookedEvent(NamedTuple):
    event: Event
    reversed_on: date | None
    # The bundle of its steps.
    id: int = 0


def terms_of(event: Event, nominal: Decimal | None = None) -> tuple[object, ...]:
    """`nominal` is the security's, which a redemption pays unless it has a price."""
    price = nominal if event.kind == "redemption" and event.price is None else event.price
    return event.proportion, event.into, event.gross or price, event.nominal


def is_same(event: Event, other: Event) -> bool:
    if (event.isin, _FAMILIES.get(event.kind, event.kind)) != (other.isin, _FAMILIES.get(other.kind, other.kind)):
        return False
    is_near = abs(event.record_date - other.record_date) <= _ONE_PERIOD
    if event.record_date == other.record_date or (is_near and event.reference == other.reference != ""):
        return True
    return event.day == other.day and (is_near or not event.kind == other.kind == "coupon")


def _agree(event: Event, other: Event, nominal: Decimal | None) -> bool:
    stated = ((event.paid, other.paid), (sorted(event.totals), sorted(other.totals)))
    if (event.gross is None) != (other.gross is None):
        return False
    return (event.record_date, terms_of(event, nominal)) == (other.record_date, terms_of(other, nominal)) and all(
        ours == theirs for ours, theirs in stated if ours and theirs
    )


def booked_as(event: Event, booked: Iterable[BookedEvent], nominal: Decimal | None) -> Event | None:
    """The event as the book has it. One with other terms is refused, and so is one that would stand twice."""
    same = [one for one in booked if is_same(event, one.event)]
    standing = [] if event.another else [one.event for one in same if one.reversed_on is None]
    for other in standing:
        if _agree(event, other, nominal):
            return other
    for other in standing:
        cause = f"{other.code} is already booked, on {other.day}: {other}."
        raise refusal(
            cause, "If this corrects it, reverse it first. If this is one more, give --another.", "record_date"
        )
    for other, reversed_on, _ in same:
        if reversed_on and max(event.day, other.day) < reversed_on:
            cause = (
                f"{other.code} stands until its reversal on {reversed_on}, "
                f"so booking it anew on {event.day} would leave it in the book twice on the days between."
            )
            raise refusal(cause, f"Date it {reversed_on} or later.", "date")
    return None
