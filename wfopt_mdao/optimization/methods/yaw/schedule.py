"""The best yaw angle for each turbine in each condition: serial refine, then gradients (Dunn 2023, ch. 6.4).

The conditions are independent problems. They are searched side by side, a block at a time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.equations import hours
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.methods.yaw.ascent import ascend
from wfopt_mdao.optimization.methods.yaw.plateau import levelled
from wfopt_mdao.optimization.methods.yaw.problem import NEGLIGIBLE, Indices, YawProblem
from wfopt_mdao.optimization.methods.yaw.serial_refine import (
    across_range,
    mirrored_or_across_range,
    nearby,
    refine,
    tidy,
)

Search = Callable[[YawProblem, Indices, Array], Array]

_SEARCHES: tuple[Search, ...] = (
    partial(refine, candidates=across_range),
    ascend,
    # Now that its neighbours have settled, a turbine may do better on the other side.
    partial(refine, candidates=mirrored_or_across_range),
    partial(refine, candidates=nearby(1 / 24, 1 / 8)),
    ascend,
    # Gradients stall at the kinks of a power table, where one turbine at a time still gains.
    partial(refine, candidates=nearby(1 / 240, 1 / 60)),
)
_BLOCK_ANGLES = 1 << 16  # turbines × conditions, and
_BLOCK_PAIRS = 1 << 20  # turbines² × directions, in one block: these bound the memory


@dataclass(frozen=True, eq=False)
class YawSchedule:
    angles: Array  # degrees, (turbines, conditions), in the order of the case's layout and wind
    aep: float  # Wh
    initial_aep: float  # Wh, at the start as it was given
    evaluations: int  # the work done, in solves of the flow in all conditions


def optimize_yaw(
    flow: FarmFlow,
    x: ArrayLike,
    y: ArrayLike,
    heights: ArrayLike | None = None,
    bounds: ArrayLike = (-30.0, 30.0),
    *,
    start: ArrayLike | None = None,
    deadline: float | None = None,
    progress: Callable[[float], object] | None = None,
) -> YawSchedule:
    """Maximize the power of the case's own turbines in every condition that has a probability.

    `bounds` is one (lower, upper) pair in degrees, or one for each turbine. `start` is an angle for each
    turbine or a schedule; the case's yaw unless given. The search sets out from it in the conditions where
    it beats no yaw, each moved within the bounds, and no condition ends worse than with no yaw. Once
    `time.monotonic()` passes `deadline`, the best angles so far are returned. `progress` is called with the
    fraction done.
    """
    design = flow.design(x, y, heights, start)
    n, count = flow.case.count, len(flow.case.wind)
    first = np.broadcast_to(design.pop("yaw")[:n].T, (count, n))
    exact, weights = YawProblem(flow, design, bounds, deadline), hours(flow.case)
    level = levelled(flow.case)  # the search steers by this, and the result is scored by the case itself
    problem = exact if level is flow.case else YawProblem(FarmFlow(level), design, bounds, deadline)
    angles = np.tile(problem.rest, (count, 1))
    resting, best, free = np.zeros((3, count))  # the farm's power in each condition

    def offer(rows: Indices, trial: Array, least: Array, judge: YawProblem = problem) -> None:
        found = judge.farm_power(rows, trial)
        kept = found > least
        angles[rows[kept]], best[rows[kept]] = trial[kept], found[kept]

    possible = np.flatnonzero(flow.case.wind.probability)
    for rows in _blocks(flow, possible, weights):
        free[rows] = problem.power(rows, angles[rows], wakes=False).sum(axis=1)
        resting[rows] = best[rows] = problem.farm_power(rows, angles[rows])
        if np.any(first[rows] != problem.rest):
            offer(rows, np.clip(first[rows], problem.lower, problem.upper), best[rows] * (1 + NEGLIGIBLE))

    def hopeful(rows: Indices) -> Indices:
        """Without a loss to wakes, as in a calm or at rated power throughout, there is nothing to win."""
        return rows[free[rows] - best[rows] > NEGLIGIBLE * free[rows]]

    # Each search covers all blocks before the next begins, so a deadline cuts off the smallest gains.
    blocks = _blocks(
        flow, np.union1d(hopeful(possible), np.flatnonzero(best > resting)), weights * (free - best)
    )
    for done, (search, rows) in enumerate((search, rows) for search in (*_SEARCHES, tidy) for rows in blocks):
        if problem.out_of_time():
            break
        if search is tidy:
            trial = tidy(problem, rows, angles[rows])
            idle = np.all(trial == problem.rest, axis=1)
            offer(rows, trial, np.where(idle, -np.inf, resting[rows]))
        elif (rows := hopeful(rows)).size:
            offer(rows, search(problem, rows, angles[rows]), best[rows])
        if progress:
            progress(done / (len(blocks) * (len(_SEARCHES) + 1)))

    initial = resting.copy()
    for rows in _blocks(flow, possible, weights):
        if problem is not exact:
            trial, angles[rows] = angles[rows], problem.rest
            initial[rows] = best[rows] = exact.farm_power(rows, angles[rows])
            offer(rows, trial, best[rows], exact)
        if np.any(first[rows] != problem.rest):
            initial[rows] = exact.farm_power(rows, first[rows])
    if progress:
        progress(1.0)
    evaluations = math.ceil(sum(each.solves for each in {problem, exact}) / count)
    return YawSchedule(angles.T.copy(), float(weights @ best), float(weights @ initial), evaluations)


def _blocks(flow: FarmFlow, conditions: Indices, worth: Array) -> list[Indices]:
    """The conditions in blocks. Those of one direction stay together, and the worthiest directions lead."""
    n = flow.case.fleet.x.size
    _, direction = np.unique(flow.case.wind.direction[conditions], return_inverse=True)
    order = np.lexsort((direction, -np.bincount(direction, worth[conditions])[direction]))
    directions_before = np.cumsum(np.diff(direction[order], prepend=direction[order[:1]]) != 0)
    load = np.arange(order.size) * n / _BLOCK_ANGLES + directions_before * n**2 / _BLOCK_PAIRS
    cuts = np.flatnonzero(np.diff(load.astype(int))) + 1
    return np.split(conditions[order], cuts) if order.size else []
