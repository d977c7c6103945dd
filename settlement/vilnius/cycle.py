"""One business day in Vilnius: the queue of manual trades, the batches, the cut-off and the close."""

from collections.abc import Sequence
from datetime import date, datetime

from charts.calendars import Calendar
from settlement.market import CASH, SECURITIES, TERMINATED, Market, Movement, Penalty
from settlement.netting import settle_gross
from settlement.vilnius import central, conditions
from settlement.vilnius.kinds import OFFERS, in_central_batch, offer_batches
from settlement.vilnius.offers import settle_offer
from settlement.vilnius.penalties import Tariff


def _blame_unconfirmed(movement: Movement) -> None:
    for name, default in conditions.awaited(movement)[:1]:
        movement.default, movement.defaulter = default, name


def _unconfirmed(market: Market, day: date, due: Sequence[Movement]) -> set[str]:
    """§47, §54: for its own day a movement must be confirmed the day before. Once postponed, until the day's batch."""
    late = set()
    for movement in due:
        # One that was concluded after the last cut-off could not have met it.
        if movement.due < day or not (movement.cleared_for or movement.default):
            conditions.cut_off(market, datetime.combine(day, datetime.min.time()), movement, day)
        if movement.cleared_for is None:
            late.add(movement.id)
            _blame_unconfirmed(movement)
    return late


def _queue(market: Market, day: date, queue: Sequence[Movement], notified: set[str]) -> None:
    """§66-74: both parties hear of a securities default once."""
    for movement in settle_gross(market, day, [one for one in queue if one.id in market.open], "70"):
        if movement.default == SECURITIES and movement.id not in notified:
            notified.add(movement.id)
            market.note(day, movement, "notified", "73", f"securities default of {movement.defaulter}")


def _close_manual(market: Market, calendar: Calendar, day: date, movement: Movement, is_late: bool) -> None:
    what = conditions.failure(movement, is_late)
    paragraph = "78" if movement.default == CASH else "75"
    if movement.default == CASH and not is_late:
        market.note(day, movement, "notified", "77", "the payment order was removed from the clearing bank's queue")
    if day >= conditions.last_day(calendar, movement.settlement_date, movement.kind):
        market.finish(day, movement, TERMINATED, "61" if is_late else paragraph, what)
    else:
        market.note(day, movement, "postponed", "54" if is_late else paragraph, what)


def run_day(market: Market, calendar: Calendar, day: date, tariff: Tariff) -> None:
    """The Rules leave the hours to a schedule. Here the queue runs before the batches and again after them."""
    due = [movement for movement in market.open.values() if movement.due <= day]
    late = _unconfirmed(market, day, due)
    netted = [movement for movement in due if in_central_batch(market, movement)]
    gross = [movement for movement in due if movement.kind not in OFFERS and not in_central_batch(market, movement)]
    queue = [movement for movement in gross if movement.id not in late]
    notified = {event.movement for event in market.events if event.paragraph == "73"} if queue else set()
    _queue(market, day, queue, notified)
    ready = [movement for movement in netted if movement.id not in late]
    central.settle_central(market, calendar, day, ready, [movement for movement in netted if movement.id in late])
    for batch in offer_batches(due):
        settle_offer(market, calendar, day, batch, late)
    _queue(market, day, queue, notified)
    for movement in gross:
        if movement.id in market.open:
            _close_manual(market, calendar, day, movement, movement.id in late)
    for movement in netted:
        if movement.id in market.open:
            central.close_central(market, calendar, day, movement, movement.id in late)
    market.penalties += (
        Penalty(day, one.id, name, default, tariff.for_a_day(one.isin, one.cents, default, one.quantity, one.currency))
        for one in due
        for name, default in conditions.defaulters(one, one.id in late).items()
    )
    _cut_off(market, calendar, day)


def _cut_off(market: Market, calendar: Calendar, day: date) -> None:
    """16:00: confirm what settles on the next business day, and note who has not."""
    tomorrow = calendar.add(day, 1)
    for movement in market.open.values():
        if movement.due <= tomorrow and movement.cleared_for is None:
            conditions.cut_off(market, datetime.combine(day, conditions.CONFIRM_BY), movement, tomorrow)
            _blame_unconfirmed(movement)
    market.day = day
