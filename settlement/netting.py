"""Settling movements together by their net positions, and finding out why the others could not."""

from collections.abc import Callable, Sequence
from datetime import date

from settlement.least_impact.choice import Selection, select
from settlement.market import CASH, SECURITIES, Effects, Market, Movement


def choose(
    market: Market,
    movements: Sequence[Movement],
    legs: Callable[[Movement], Effects] = lambda movement: movement.effects,
    worth: Callable[[Movement], int] = lambda movement: movement.cents,
    quick: bool = False,
) -> tuple[list[Movement], Selection]:
    """The movements that can settle together with the least impact. Older trades win a tie."""
    ordered = sorted(movements, key=lambda movement: (movement.settlement_date, movement.trade_date))
    effects = list(map(legs, ordered))
    if not market.short(effect for changes in effects for effect in changes):
        value = sum(map(worth, ordered))
        return ordered, Selection(list(range(len(ordered))), value, value)
    free = {account: market.free(account) for changes in effects for account, _ in changes}
    selection = select(list(map(worth, ordered)), effects, free, quick)
    return [ordered[place] for place in selection.chosen], selection


def settle_batch(market: Market, day: date, movements: Sequence[Movement], paragraph: str) -> list[Movement]:
    """Settle what can be, and return the rest with the default that stops each."""
    chosen, selection = choose(market, [movement for movement in movements if not movement.held_back])
    gap = f"settled; the batch is within {selection.gap:.3%} of the greatest value" if selection.gap else ""
    market.execute(day, chosen, paragraph, gap)
    left = [movement for movement in movements if movement.id in market.open]
    # Securities are checked first, so cash is to blame only where the securities would have been there.
    deliverable, _ = choose(market, [one for one in left if not one.held_back], lambda one: one.delivery, quick=True)
    lack_cash = {movement.id for movement in deliverable if market.short(movement.payment)}
    for movement in left:
        blame(movement, CASH if movement.id in lack_cash else SECURITIES)
    return left


def blame(movement: Movement, default: str) -> None:
    movement.default = default
    movement.defaulter = movement.buyer.cash_custodian if default == CASH else movement.seller.securities_custodian


def settle_gross(market: Market, day: date, queue: Sequence[Movement], paragraph: str) -> list[Movement]:
    """One by one in the order of placement, again and again while any gets through. Returns those that never did."""
    waiting = list(queue)
    while True:
        before = len(waiting)
        for movement in waiting:
            # Each delivery must be there in full, even where both sides are one account.
            if movement.held_back or market.short(movement.delivery[:1]):
                blame(movement, SECURITIES)
            elif market.short(movement.payment):
                blame(movement, CASH)
            else:
                market.execute(day, [movement], paragraph)
        waiting = [movement for movement in waiting if movement.id in market.open]
        if len(waiting) == before:
            return waiting
