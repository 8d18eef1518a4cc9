"""The search's inner loops in Numba: polish a layout, fill in turbines, and anneal."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.frozen.kernel import Frozen, Scratch, energy, gains
from wfopt_mdao.jit import entry, inner
from wfopt_mdao.optimization.local.ascent import VALUE, Ascent, advance, begin
from wfopt_mdao.optimization.local.limits import Limits, added_penalty, pull_inside
from wfopt_mdao.optimization.local.vectors import copy
from wfopt_mdao.optimization.methods.search.pool import SAME
from wfopt_mdao.optimization.methods.search.terms import Terms, add_values, terms_value

_RESCORED = 12  # one spot in this many is scored again after each insertion
_MOST_EVALUATIONS = 400.0  # a whole number would have Numba compile `advance` again, for this value alone
_SHIFTS = 0.08  # the share of moves that slide the whole layout
_MOST_REMOVED, _MOST_SHIFTED_OUT = 6, 7  # turbines that a move puts back
_LONGEST_SHIFT = 4  # rotor diameters


class Workspace(NamedTuple):
    """What one thread works with."""

    limits: Limits
    terms: Terms
    memory: Scratch
    run: Ascent
    stop: NDArray[np.bool_]  # one flag, set from outside to cut any loop short


@entry()
def polish(flow: Frozen, work: Workspace, points: Array, tolerance: float, goal: float) -> float:
    """Move `points` to the nearest optimum, unless it proves to be below `goal`. Returns their value."""
    run = work.run
    begin(work.limits, run, points)
    going = True
    while going:
        value = energy(flow, work.memory, run.trial, run.gradient)
        value += terms_value(work.terms, run.trial, len(points), run.gradient)
        going = advance(work.limits, run, value, tolerance, _MOST_EVALUATIONS, goal) and not work.stop[0]
    copy(run.points, points, len(points))
    return run.scalars[VALUE]


@entry(allocates=True)
def fill(
    flow: Frozen, work: Workspace, points: Array, placed: int, spots: Array, noise: float, rng: Any
) -> None:
    """Put the turbines from `placed` on, each in turn, on the best free spot by a noisy score."""
    limits = work.limits
    farm, live = np.empty((len(points) + len(limits.fixed), 2)), np.empty((len(spots), 2))
    score, fresh = np.empty(len(spots)), np.empty(len(spots))
    for own in range(placed, len(points)):
        if work.stop[0]:
            return
        copy(points, farm, own)
        copy(limits.fixed, farm[own:], len(limits.fixed))
        present = farm[: own + len(limits.fixed)]
        # A new turbine lowers the other spots' scores, so only those that led can lead again. Now and
        # then all are scored, before the stale ones pile up.
        if (own - placed) % _RESCORED == 0:
            copy(spots, live, len(spots))
            count = len(spots)
        else:
            count = min(max(len(spots) // _RESCORED, 16), len(spots))
            _best_first(live, score, count)
        gains(flow, work.memory, present, own, live[:count], fresh)
        add_values(work.terms, present, own, live[:count], fresh)
        best = 0
        for k in range(count):
            x, y = live[k, 0], live[k, 1]
            score[k] = fresh[k] + noise * rng.random() - added_penalty(limits, present, x, y)
            best = k if score[k] > score[best] else best
        points[own, 0], points[own, 1] = live[best, 0], live[best, 1]


@entry(allocates=True)
def anneal(
    flow: Frozen,
    work: Workspace,
    layouts: Array,
    values: Array,
    spots: Array,
    tried: int,
    moves: int,
    temperature: float,
    tolerance: float,
    rng: Any,
) -> tuple[int, int]:
    """Remove a few turbines, put them back on the best of `tried` spots, polish, and accept as Metropolis.

    `layouts` (2, N, 2) and `values` hold the chain's present layout and its best. Returns the moves made,
    and how many of them led downhill.
    """
    n = layouts.shape[1]
    trial, chosen, downhill = np.empty((n, 2)), np.empty((tried, 2)), 0
    for move in range(moves):
        copy(layouts[0], trial, n)
        removed = min(1 + int(_MOST_REMOVED * rng.random() ** 1.5), n)
        if rng.random() < _SHIFTS:
            removed = _shift(work.limits, trial, rng)
        else:
            _move_to_end(trial, removed, rng.random() < 0.5, rng)
        first = int(rng.random() * len(spots))  # the spots are shuffled, so any run of them is a fair sample
        for k in range(tried):
            at = (first + k) % len(spots)
            chosen[k, 0], chosen[k, 1] = spots[at, 0], spots[at, 1]
        fill(flow, work, trial, n - removed, chosen, 10 * temperature * rng.random(), rng)
        if work.stop[0]:
            return move, downhill
        goal = values[0] + temperature * math.log(1 - rng.random())
        value = polish(flow, work, trial, tolerance, goal)
        downhill += goal < value < values[0] - SAME
        for kept in range(2):
            if value > (values[1] if kept else goal):
                values[kept] = value
                copy(trial, layouts[kept], n)
    return moves, downhill


@inner(allocates=True)
def _shift(limits: Limits, points: Array, rng: Any) -> int:
    """Slide the whole layout, and put at the end those that leave the site farthest. Returns their count.

    It takes a lattice to another offset, which moving a few turbines at a time never does.
    """
    n, angle = len(points), 2 * math.pi * rng.random()
    length = _LONGEST_SHIFT * limits.diameter * rng.random()
    for i in range(n):
        points[i, 0] += length * math.cos(angle)
        points[i, 1] += length * math.sin(angle)
    pulled, lost = np.empty((n, 2)), np.zeros(n)
    copy(points, pulled, n)
    pull_inside(limits, pulled, lost)
    for i in range(n):
        lost[i] = math.hypot(points[i, 0] - pulled[i, 0], points[i, 1] - pulled[i, 1])
    count = min(int((_MOST_SHIFTED_OUT + 1) * rng.random()), n)
    _best_first(pulled, lost, count)
    for i in range(n):
        points[i, 0], points[i, 1] = pulled[n - 1 - i, 0], pulled[n - 1 - i, 1]
    return count


@inner()
def _move_to_end(points: Array, count: int, together: bool, rng: Any) -> None:
    """Put `count` turbines at the end: any at random, or some that stand `together`."""
    n = len(points)
    for end in range(n - 1, n - 1 - count, -1):
        pick, least = int(rng.random() * (end + 1)), math.inf
        for i in range(end + 1 if together and end < n - 1 else 0):
            gap = math.hypot(points[i, 0] - points[n - 1, 0], points[i, 1] - points[n - 1, 1])
            gap *= 1 + rng.random()
            if gap < least:
                pick, least = i, gap
        _swap(points, pick, end)


@inner()
def _best_first(spots: Array, score: Array, count: int) -> None:
    """Bring the `count` best spots to the front."""
    for front in range(count):
        best = front
        for k in range(front + 1, len(score)):
            best = k if score[k] > score[best] else best
        _swap(spots, front, best)
        score[front], score[best] = score[best], score[front]


@inner()
def _swap(points: Array, i: int, j: int) -> None:
    for k in range(2):
        points[i, k], points[j, k] = points[j, k], points[i, k]
