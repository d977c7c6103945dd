"""Improving a choice with HiGHS. Its answers are floating-point, so each is repaired and judged in integers."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from math import floor, isfinite
from random import Random
from typing import Any

import highspy

from settlement.least_impact.short_batch import Choice, Problem

# A batch up to this size is searched for the very best, and for the most and oldest movements among equals.
_SMALL = 60
# A larger one stops once it is proven this close to the best.
_CLOSE_ENOUGH = 0.004
_NODES_SMALL, _NODES_LARGE, _NODES_PART = 20_000, 500, 50
# How many movements one round searches, how many rounds there are, and the largest batch that is searched whole.
_SEARCHED, _ROUNDS, _SEARCHED_WHOLE = 600, 24, 20_000


def _unit(costs: Sequence[float]) -> float:
    """With costs in cents, HiGHS cannot solve its own relaxations. A power of two scales them without rounding."""
    return 2.0 ** max(int(max(costs)).bit_length() - 8, 0)


def _model(problem: Problem, costs: Sequence[float], whole: bool) -> Any:
    """Each row is scaled to its largest entry, since cents and securities differ by many powers of ten."""
    scales = [1] * len(problem.balances)
    for column in problem.columns:
        for row, change in column:
            scales[row] = max(scales[row], abs(change))
    model, unit = highspy.HighsLp(), _unit(costs)
    model.num_col_, model.num_row_, model.sense_ = problem.size, len(scales), highspy.ObjSense.kMaximize
    model.col_cost_ = [cost / unit for cost in costs]
    model.col_lower_, model.col_upper_ = [0.0] * problem.size, [1.0] * problem.size
    model.row_lower_ = [-balance / scale for balance, scale in zip(problem.balances, scales, strict=True)]
    model.row_upper_ = [highspy.kHighsInf] * len(scales)
    model.a_matrix_.start_ = [0, *accumulate(map(len, problem.columns))]
    model.a_matrix_.index_ = [row for column in problem.columns for row, _ in column]
    model.a_matrix_.value_ = [change / scales[row] for column in problem.columns for row, change in column]
    if whole:
        model.integrality_ = [highspy.HighsVarType.kInteger] * problem.size
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for option, value in {
        "output_flag": False,
        "threads": 1,
        "random_seed": 0,
        "mip_feasibility_tolerance": 1e-9,
        "mip_abs_gap": 0.1 / unit,
    }.items():
        solver.setOptionValue(option, value)
    solver.passModel(model)
    return solver


def _search(
    problem: Problem, costs: Sequence[float], start: Choice | None, nodes: int, gap: float
) -> tuple[Choice | None, float]:
    solver = _model(problem, costs, whole=True)
    solver.setOptionValue("mip_max_nodes", nodes)
    solver.setOptionValue("mip_rel_gap", gap)
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = list(map(float, start))
        solver.setSolution(solution)
    solver.run()
    found = solver.getSolution()
    bound = solver.getInfo().mip_dual_bound * _unit(costs)
    return [value > 0.5 for value in found.col_value] if found.value_valid else None, bound


def _better(problem: Problem, best: Choice, found: Choice | None) -> Choice:
    return best if found is None else max(best, problem.repaired(found), key=problem.rank)


def _bound(problem: Problem, best: Choice, claimed: float) -> int:
    most = sum(problem.values)
    return max(problem.value(best), min(floor(claimed * (1 + 1e-12) + 0.01), most) if isfinite(claimed) else most)


def _small(problem: Problem, best: Choice) -> tuple[Choice, int]:
    found, claimed = _search(problem, problem.values, best, _NODES_SMALL, 0.0)
    best = _better(problem, best, found)
    # Among choices of that value, each movement counts for more than all differences of age together.
    row = len(problem.balances)
    columns = [[*column, (row, value)] for column, value in zip(problem.columns, problem.values, strict=True)]
    as_valuable = Problem(problem.values, columns, [*problem.balances, -problem.value(best)])
    found, _ = _search(as_valuable, [problem.size**2 - place for place in range(problem.size)], best, _NODES_LARGE, 0.0)
    best = _better(problem, best, found)
    return best, _bound(problem, best, claimed)


def _within(problem: Problem, best: Choice, free: Sequence[int]) -> Choice:
    """Search these movements alone, with all others as they are in the best choice."""
    fixed = list(best)
    for place in free:
        fixed[place] = False
    part = Problem(
        [problem.values[place] for place in free], [problem.columns[place] for place in free], problem.after(fixed)
    )
    start = [best[place] for place in free]
    found, _ = _search(
        part, part.values, start, _NODES_PART, _CLOSE_ENOUGH / 20 * problem.value(best) / max(part.value(start), 1)
    )
    for place, is_taken in zip(free, found or start, strict=True):
        fixed[place] = is_taken
    return _better(problem, best, fixed)


def _neighbourhood(problem: Problem, best: Choice, shares: Sequence[float], random: Random) -> list[int]:
    """Movements that are left out or that the relaxation would decide otherwise, and others in the same accounts."""
    differing = [place for place in range(problem.size) if abs(shares[place] - best[place]) > 1e-6]
    left_out = [place for place in range(problem.size) if not best[place]]
    free = {
        place
        for pool in (differing, left_out)
        for place in sorted(pool, key=lambda _: random.random())[: _SEARCHED // 3]
    }
    crowds = Counter(row for column in problem.columns for row, _ in column)
    nearness = Counter(row for place in free for row, _ in problem.columns[place])
    others = sorted(
        (place for place in range(problem.size) if place not in free),
        key=lambda place: -random.random() * sum(nearness[row] / crowds[row] for row, _ in problem.columns[place]),
    )
    return sorted([*free, *others[: _SEARCHED - len(free)]])


def improve(problem: Problem, best: Choice) -> tuple[Choice, int]:
    """The best choice found, never worse than the given one, and the most that any choice can be worth."""
    if problem.size <= _SMALL:
        return _small(problem, best)
    relaxation = _model(problem, problem.values, whole=False)
    relaxation.run()
    if relaxation.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return best, sum(problem.values)
    claimed, shares = (
        relaxation.getInfo().objective_function_value * _unit(problem.values),
        list(relaxation.getSolution().col_value),
    )
    for threshold in (0.999, 0.5):
        best = _better(problem, best, [share > threshold for share in shares])
    random, is_large = Random(0), problem.size > 2 * _SEARCHED
    for turn in range(_ROUNDS):
        if problem.value(best) >= claimed * (1 - _CLOSE_ENOUGH) and (is_large or turn):
            break
        if not turn and problem.size <= _SEARCHED_WHOLE:
            found, proven = _search(problem, problem.values, best, _NODES_LARGE, _CLOSE_ENOUGH / 4)
            best, claimed = _better(problem, best, found), min(claimed, proven) if isfinite(proven) else claimed
        else:
            best = _within(problem, best, _neighbourhood(problem, best, shares, random))
    return best, _bound(problem, best, claimed)
