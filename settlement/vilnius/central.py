"""The central market's netted batch (§79-84), its defaults, and the Guarantee Fund (§85-105)."""

from collections.abc import Container, Sequence
from dataclasses import replace
from datetime import date

from charts.calendars import Calendar
from settlement.market import CASH, FUND, SECURITIES, TERMINATED, Account, Market, Movement, Side
from settlement.netting import choose, settle_batch
from settlement.vilnius.conditions import awaited, failure, last_day
from settlement.vilnius.kinds import CENTRAL

# Business days from S until the Fund steps in.
FUND_DAY = {SECURITIES: 9, CASH: 3}


def _with_fund(movement: Movement) -> Movement:
    fund = replace(Side.of(FUND), confirmed=[FUND])
    return (
        replace(movement, seller=fund, held_back=False)
        if movement.default == SECURITIES
        else replace(movement, buyer=fund)
    )


def _call_the_fund(
    market: Market, calendar: Calendar, day: date, failed: Sequence[Movement], ready: Sequence[Movement]
) -> None:
    """§92, §103. It first takes the place of those who are not just waiting for another failed movement.

    Where they wait for each other, it starts with those who would be short even if everything else settled.
    """
    called = [
        one for one in failed if one.is_guaranteed and day == calendar.add(one.settlement_date, FUND_DAY[one.default])
    ]
    hoped_for = {account for one in failed for account, change in one.effects if change > 0}
    short_anyway = market.short(effect for one in failed for effect in one.effects)

    def draws_on(one: Movement, accounts: Container[Account]) -> bool:
        return any(
            change < 0 and account in accounts
            for account, change in (one.payment if one.default == CASH else one.delivery)
        )

    waiting = [one for one in called if draws_on(one, hoped_for)]
    first = [one for one in called if not draws_on(one, hoped_for)]
    for turn in (first, [one for one in waiting if draws_on(one, short_anyway)], waiting):
        changed = {one.id: new for one in turn if one.id in market.open and not awaited(new := _with_fund(one))}
        if not changed or not any(account.participant == FUND and size for account, size in market.balances.items()):
            continue
        others = [one for one in ready if one.id in market.open and one.id not in changed]
        chosen, _ = choose(market, [one for one in (*changed.values(), *others) if not one.held_back])
        for new in chosen:
            if new.id in changed:
                old = market.open[new.id]
                detail = f"the Guarantee Fund takes the place of {old.defaulter}"
                market.note(day, old, "guaranteed", "103" if old.default == CASH else "92", detail)
                old.displaced = old.seller if old.default == SECURITIES else old.buyer
                old.seller, old.buyer = new.seller, new.buyer
        reasons = {one.id: market.open[one.id].reason for one in chosen if one.id in changed}
        market.execute(day, [market.open[one.id] for one in chosen], "84")
        for name, reason in reasons.items():
            market.movements[name].reason = reason


def settle_central(
    market: Market, calendar: Calendar, day: date, ready: Sequence[Movement], unconfirmed: Sequence[Movement]
) -> None:
    left = settle_batch(market, day, ready, "84")
    _call_the_fund(market, calendar, day, [*left, *unconfirmed], left)


def close_central(market: Market, calendar: Calendar, day: date, movement: Movement, is_late: bool) -> None:
    """Postpone what failed today, or terminate it on its last day."""
    lacking = awaited(movement)
    # A payer who has still not confirmed ends the movement on S+3, whatever else is wrong.
    default = CASH if any(kind == CASH for _, kind in lacking) else movement.default
    what = failure(movement, is_late)
    if day >= last_day(calendar, movement.settlement_date, CENTRAL, default):
        market.finish(day, movement, TERMINATED, "63" if default == CASH else "62", what)
        return
    market.note(day, movement, "postponed", "54" if is_late else "99" if default == CASH else "87", what)
    if day == calendar.add(movement.settlement_date, 1 if default == CASH else 4):
        market.note(day, movement, "reported", "102" if default == CASH else "90", f"{what}; the Exchange is informed")
