"""Which turbine stands on which of a layout's places."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from wfopt_mdao.optimization.tracker import DesignTracker
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

Indices = NDArray[np.intp]

_TRIALS = 20  # swaps for each turbine, at most; each costs one evaluation of the flow
_LEAST_GAIN = 1e-7  # of the score


def matched(points: Array, initial: Array) -> Array:
    """The points in the order that moves the turbines least, so that each name stays near its place."""
    return points[_matching(points, initial)]


def _matching(points: Array, initial: Array) -> Indices:
    return linear_sum_assignment(cdist(initial, points, "sqeuclidean"))[1]


def kinds_of(case: Case) -> Indices:
    """A number from 0 for each turbine. Two with the same one could trade places and change nothing."""
    fleet, free = case.fleet, case.optimize.variables
    heights = fleet.hub_heights * ("hub_height" not in free)
    yaw = fleet.yaw * ("yaw" not in free)
    rows = list(zip(fleet.turbines, heights, yaw, fleet.running, strict=True))[: case.count]
    numbers = {row: number for number, row in enumerate(dict.fromkeys(rows))}
    return np.array([numbers[row] for row in rows])


def swapped(
    tracker: DesignTracker,
    points: Array,
    initial: Array,
    deadline: float = math.inf,
    tick: Callable[[], object] = lambda: None,
) -> Indices:
    """An order of `points` that scores more, found by swapping unlike turbines until no swap gains.

    Like turbines are then matched to `initial`. `deadline` is by `perf_counter`.
    """
    kinds, order = kinds_of(tracker.case), np.arange(len(points))
    if not kinds.any() or perf_counter() >= deadline:
        return order
    best, before, trials = tracker.estimate(points), -math.inf, _TRIALS * len(points)
    while best > before and trials and perf_counter() < deadline:
        before = best
        for pair in _promising(tracker, points[order], kinds)[:trials]:
            if perf_counter() >= deadline:
                break
            trial, trials = order.copy(), trials - 1
            trial[pair] = order[pair[::-1]]
            if (value := tracker.estimate(points[trial])) > best + _LEAST_GAIN * abs(best):
                order, best = trial, value
            tick()
    for kind in np.unique(kinds):
        alike = kinds == kind
        order[alike] = order[alike][_matching(points[order[alike]], initial[alike])]
    return order


def _promising(tracker: DesignTracker, points: Array, kinds: Indices) -> Indices:
    """Every unlike pair (P, 2), first those whose stronger turbine has the poorer place."""
    x, y = points.T.copy()
    alone = tracker.flow.free_energy(x, y, tracker.heights).turbine_aep
    strength = (np.bincount(kinds, alone) / np.bincount(kinds))[kinds]
    waked = tracker.flow.energy(x, y, tracker.heights).turbine_aep
    # An idle turbine tells nothing of its place, which is taken for a good one.
    place = np.divide(waked, strength, out=np.ones(len(kinds)), where=strength > 0)
    pairs = np.argwhere(kinds[:, None] < kinds)
    promise = -np.diff(strength[pairs]).ravel() * np.diff(place[pairs]).ravel()
    return pairs[np.argsort(-promise, kind="stable")]
