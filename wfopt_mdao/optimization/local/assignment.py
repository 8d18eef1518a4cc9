"""Which turbine stands on which of a layout's places."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.study import Design, Study
from wfopt_mdao.plant.case import Case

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


def swapped(study: Study, design: Design, initial: Array, clock: Clock) -> Indices:
    """An order of the design's points that ranks higher, found by swapping unlike turbines until none gains.

    Like turbines are then matched to `initial`.
    """
    points, kinds, order = design.points, kinds_of(study.farm(design).case), np.arange(len(design))
    if not kinds.any() or clock.is_over:
        return order

    def value(order: Indices) -> float:
        trial = design.moved(points[order])
        return study.value(trial, "quick") if not is_legal or study.is_feasible(trial) else -math.inf

    is_legal = bool(study.beyond_geometry) and study.is_feasible(design)  # no swap changes the geometry
    best, before, trials = value(order), -math.inf, _TRIALS * len(points)
    while best > before and trials and not clock.is_over:
        before = best
        for pair in _promising(study, design.moved(points[order]), kinds)[:trials]:
            if clock.is_over:
                break
            trial, trials = order.copy(), trials - 1
            trial[pair] = order[pair[::-1]]
            if (found := value(trial)) > best + _LEAST_GAIN * abs(best):
                order, best = trial, found
            clock.report(1.0, "swapping turbines")
    for kind in np.unique(kinds):
        alike = kinds == kind
        order[alike] = order[alike][_matching(points[order[alike]], initial[alike])]
    return order


def _promising(study: Study, design: Design, kinds: Indices) -> Indices:
    """Every unlike pair (P, 2), first those whose stronger turbine has the poorer place."""
    flow = study.farm(design).flow
    alone = flow.free_energy(*design.xy, design.heights).turbine_aep
    strength = (np.bincount(kinds, alone) / np.bincount(kinds))[kinds]
    waked = flow.energy(*design.xy, design.heights).turbine_aep
    # An idle turbine tells nothing of its place, which is taken for a good one.
    place = np.divide(waked, strength, out=np.ones(len(kinds)), where=strength > 0)
    pairs = np.argwhere(kinds[:, None] < kinds)
    promise = -np.diff(strength[pairs]).ravel() * np.diff(place[pairs]).ravel()
    return pairs[np.argsort(-promise, kind="stable")]
