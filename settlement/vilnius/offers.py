"""Initial offerings, public sales and tender offers: each a batch of its own, with a minimum (§106-159)."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from charts.calendars import Calendar
from ledger.problems import listed
from settlement.market import CASH, SECURITIES, TERMINATED, Market, Movement
from settlement.netting import blame, choose
from settlement.vilnius.conditions import awaited, failure, last_day
from settlement.vilnius.kinds import IPO, MANDATORY, PUBLIC_SALE, VOLUNTARY


class _Paragraphs(NamedTuple):
    settled: str
    minimum: str
    # By default: postponing the batch, and ending it or a part of it.
    postponed: dict[str, str]
    ended: dict[str, str]
    # The default after which the rest of the batch may still settle.
    survivable: str


_RULES = {
    IPO: _Paragraphs("113", "109", {SECURITIES: "114", CASH: "118"}, {SECURITIES: "117", CASH: "120"}, CASH),
    PUBLIC_SALE: _Paragraphs("127", "123", {SECURITIES: "128", CASH: "132"}, {SECURITIES: "131", CASH: "134"}, CASH),
    MANDATORY: _Paragraphs("141", "", {CASH: "143"}, {SECURITIES: "142", CASH: "146"}, SECURITIES),
    VOLUNTARY: _Paragraphs(
        "141", "137.1", {SECURITIES: "147", CASH: "151"}, {SECURITIES: "150", CASH: "154"}, SECURITIES
    ),
}


def _is_unconfirmed(movement: Movement, late: set[str], default: str) -> bool:
    return movement.id in late and default in ([kind for _, kind in awaited(movement)] or [movement.default])


def _failing(market: Market, batch: Sequence[Movement], late: set[str], default: str) -> list[Movement]:
    """The fewest securities' worth of movements that must go for this kind of default to end."""

    def is_stopped(movement: Movement) -> bool:
        return _is_unconfirmed(movement, late, default) or (movement.held_back and default == SECURITIES)

    willing = [movement for movement in batch if not is_stopped(movement)]
    able, _ = choose(
        market, willing, lambda one: one.delivery if default == SECURITIES else one.payment, lambda one: one.quantity
    )
    kept = {movement.id for movement in able}
    return [movement for movement in batch if movement.id not in kept]


def _fails_in_kind(market: Market, batch: Sequence[Movement]) -> bool:
    """§156, §157: the offeror lacks the securities in which it pays, or has not confirmed their delivery."""
    short = market.short(effect for movement in batch for effect in movement.payment)
    return any(not account.is_cash for account in short) or any(
        one.payment_quantity and (one.buyer.securities_custodian, CASH) in awaited(one) for one in batch
    )


def _end(market: Market, day: date, movements: Sequence[Movement], paragraph: str, detail: str) -> None:
    for movement in movements:
        market.finish(day, movement, TERMINATED, paragraph, detail)


def settle_offer(market: Market, calendar: Calendar, day: date, batch: Sequence[Movement], late: set[str]) -> None:
    """`late` names the movements that were not confirmed in time for today."""
    rules, kind = _RULES[batch[0].kind], batch[0].kind
    minimum = max(movement.minimum for movement in batch) if rules.minimum else 0
    is_last_day = day >= last_day(calendar, max(movement.settlement_date for movement in batch), kind)
    rest, settled = list(batch), rules.settled
    for movement in batch:
        movement.default, movement.defaulter = (
            (movement.default, movement.defaulter) if movement.id in late else ("", "")
        )
    if sum(movement.quantity for movement in batch) < minimum:
        _end(market, day, batch, rules.minimum, f"the offer is below its minimum of {minimum:,}")
        return
    for default in (SECURITIES, CASH):
        if not (failing := _failing(market, rest, late, default)):
            continue
        in_kind = default == CASH and _fails_in_kind(market, rest)
        unconfirmed = {movement.id for movement in failing if _is_unconfirmed(movement, late, default)}
        for movement in failing:
            if in_kind:
                movement.default, movement.defaulter = SECURITIES, movement.buyer.securities_custodian
            elif movement.id not in unconfirmed or movement.default != default:
                blame(movement, default)
        detail = listed(dict.fromkeys(failure(one, one.id in unconfirmed) for one in failing))
        if default in rules.postponed and not is_last_day:
            for movement in rest:
                market.note(day, movement, "postponed", "156" if in_kind else rules.postponed[default], detail)
            return
        paragraph, gone = "159" if in_kind else rules.ended[default], {movement.id for movement in failing}
        others = [movement for movement in rest if movement.id not in gone]
        if default != rules.survivable:
            _end(market, day, rest, paragraph, detail)
            return
        if sum(movement.quantity for movement in others) < minimum:
            _end(market, day, rest, f"{paragraph}.2", f"{detail}; the rest is below the minimum of {minimum:,}")
            return
        settled = paragraph if kind == MANDATORY else f"{paragraph}.1"
        _end(market, day, failing, settled, detail)
        rest = others
    if market.short(effect for movement in rest for effect in movement.effects):
        _end(market, day, rest, rules.ended[SECURITIES], "what is left of the batch cannot be delivered")
    else:
        market.execute(day, rest, settled)
