"""Choosing among the operations that share a movement's reference: one fill, some of them, or all."""

from collections.abc import Sequence
from datetime import date
from itertools import product
from math import prod

from charts.rules import SUSPENDED
from ledger.model.movement import Movement
from ledger.sameness.figures import are_interchangeable
from ledger.statements.matching import Fit
from ledger.values import money

# Beyond this many different choices of fills, no search is made.
_MOST_CHOICES = 20_000


def _day(fit: Fit) -> date | None:
    return fit.booked.day if fit.booked else fit.progress.terms.settlement_date


def _is_timely(fit: Fit, day: date) -> bool:
    return fit.booked.day == day if fit.booked else (_day(fit) or fit.progress.terms.day) <= day


def _pays(fits: Sequence[Fit], movement: Movement) -> bool:
    return movement.amount == money(sum(fit.cents for fit in fits))


def narrowed(movement: Movement, exact: Sequence[Fit]) -> list[Fit]:
    """Of fills of one size, those that the line's money and day point at, the likeliest first."""
    found = [fit for fit in exact if _pays([fit], movement)] or list(exact)
    if len({fit.progress.terms.client for fit in found}) == 1:
        found = [fit for fit in found if _day(fit) == movement.day] or found
    return sorted(found, key=lambda fit: (not fit.booked, fit.progress.state == SUSPENDED))


def _groups(movement: Movement, fits: Sequence[Fit]) -> list[list[Fit]]:
    """The different sets of several fills that add up to the movement."""
    on_the_day = [fit for fit in fits if _day(fit) == movement.day]
    for group in (list(fits), on_the_day):
        if len(group) > 1 and sum(fit.quantity for fit in group) == movement.quantity:
            return [group]
    kinds: dict[object, list[Fit]] = {}
    for fit in sorted(fits, key=lambda fit: fit.progress.state == SUSPENDED):
        terms = fit.progress.terms
        kinds.setdefault((fit.quantity, terms.name, terms.client, terms.running_number, terms.cents), []).append(fit)
    if prod(len(like) + 1 for like in kinds.values()) > _MOST_CHOICES:
        return []
    return [
        [fit for count, like in zip(counts, kinds.values(), strict=True) for fit in like[:count]]
        for counts in product(*(range(len(like) + 1) for like in kinds.values()))
        if sum(counts) > 1
        and sum(count * like[0].quantity for count, like in zip(counts, kinds.values(), strict=True))
        == movement.quantity
    ]


def _among(movement: Movement, fits: Sequence[Fit], twins: int) -> list[Fit] | None:
    """None if nothing adds up to the movement, and empty if it could be one thing or another."""
    exact = narrowed(movement, [fit for fit in fits if fit.quantity == movement.quantity])
    if exact and (movement.amount is None or _pays(exact[:1], movement)):
        groups = []
    else:
        groups = _groups(movement, fits)
        groups = [group for group in groups if _pays(group, movement)] or ([] if exact else groups)
    if groups:
        return groups[0] if len(groups) == 1 else []
    # As many like lines as fills settle them all, so the pairing is no guess.
    if exact and (twins >= len(exact) or are_interchangeable([fit.progress for fit in exact])):
        return exact[:1]
    return [] if exact else None


def chosen(movement: Movement, fits: Sequence[Fit], twins: int = 1) -> list[Fit]:
    """Empty unless one choice is right. `twins` counts the like lines still to book, this one included."""
    if cited := [fit for fit in fits if fit.booked in fit.progress.parts and fit.quantity == movement.quantity]:
        # A part that was cited from paper comes before a like part that is still to settle.
        fits = [fit for fit in cited if _is_timely(fit, movement.day)][:1] or fits
    if len(fits) == 1:
        return list(fits) if fits[0].quantity == movement.quantity else []
    timely = _among(movement, [fit for fit in fits if _is_timely(fit, movement.day)], twins)
    return (_among(movement, fits, twins) or []) if timely is None else timely
