"""Choosing the movements that settle.

The aim is the greatest value, then the most movements, then the older ones. The answer is always checked in integers,
and the search is bounded by work and not by the clock, so the same batch gives the same answer.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from settlement.least_impact.short_batch import Problem

Key = TypeVar("Key", bound=Hashable)

# Up to this many movements that depend on each other, every choice is tried.
_EXHAUSTIVE = 12


class Selection(NamedTuple):
    # Places in the batch, in order.
    chosen: list[int]
    value: int
    # No choice is worth more than this. It equals the value if that is proven best.
    bound: int

    @property
    def gap(self) -> float:
        return (self.bound - self.value) / self.bound if self.bound else 0.0


def _contested(effects: list[dict[Key, int]], balances: dict[Key, int]) -> tuple[list[int], set[Key]]:
    """Take whatever draws on no account that could run short, and count on what it brings. Returns the rest."""
    worst, debtors = dict(balances), dict[Key, list[int]]()
    for place, changes in enumerate(effects):
        for key, change in changes.items():
            if change < 0:
                worst[key] += change
                debtors.setdefault(key, []).append(place)
    risky = {key for key in debtors if worst[key] < 0}
    doubts = [sum(change < 0 and key in risky for key, change in changes.items()) for changes in effects]
    safe = [place for place, count in enumerate(doubts) if not count]
    for place in safe:
        for key, change in effects[place].items():
            balances[key] += change
            worst[key] += max(change, 0)
            if key in risky and worst[key] >= 0:
                risky.remove(key)
                for debtor in debtors[key]:
                    doubts[debtor] -= 1
                    safe += [] if doubts[debtor] else [debtor]
    return [place for place, count in enumerate(doubts) if count], risky


def _groups(places: Sequence[int], effects: Sequence[Mapping[Key, int]]) -> Iterator[list[int]]:
    """Movements that share no account can be chosen apart."""
    users: dict[Key, list[int]] = {}
    for place in places:
        for key in effects[place]:
            users.setdefault(key, []).append(place)
    seen: set[int] = set()
    for first in places:
        if first not in seen:
            seen.add(first)
            group = [first]
            for place in group:
                fresh = [other for key in effects[place] for other in users.pop(key, ()) if other not in seen]
                group += dict.fromkeys(fresh)
                seen.update(fresh)
            yield sorted(group)


def _solve(problem: Problem, quick: bool) -> tuple[list[bool], int]:
    everything = [True] * problem.size
    if problem.is_feasible(everything):
        return everything, sum(problem.values)
    if problem.size <= _EXHAUSTIVE:
        best = problem.exhaustive()
        return best, problem.value(best)
    start = problem.repaired(everything)
    if quick:
        return start, sum(problem.values)
    from settlement.least_impact.solver import improve  # HiGHS is loaded only when a batch needs it.

    return improve(problem, start)


def select(
    values: Sequence[int],
    effects: Sequence[Iterable[tuple[Key, int]]],
    balances: Mapping[Key, int],
    quick: bool = False,
) -> Selection:
    """Movements are given oldest first. With `quick`, a large batch gets the heuristic alone."""
    netted: list[dict[Key, int]] = [{} for _ in effects]
    for changes, given in zip(netted, effects, strict=True):
        for key, change in given:
            changes[key] = changes.get(key, 0) + change
    left = {key: max(balances.get(key, 0), 0) for changes in netted for key in changes}
    contested, risky = _contested(netted, left)
    chosen = sorted(set(range(len(values))) - set(contested))
    bound = sum(values[place] for place in chosen)
    netted = [{key: change for key, change in changes.items() if change and key in risky} for changes in netted]
    for group in _groups(contested, netted):
        rows = {key: row for row, key in enumerate(dict.fromkeys(key for place in group for key in netted[place]))}
        columns = [[(rows[key], change) for key, change in netted[place].items()] for place in group]
        taken, most = _solve(Problem([values[place] for place in group], columns, [left[key] for key in rows]), quick)
        chosen += (place for place, is_taken in zip(group, taken, strict=True) if is_taken)
        bound += most
    return Selection(sorted(chosen), sum(values[place] for place in chosen), bound)
