"""Hub heights: their bounds, and the flips that take them out of a local optimum (Dunn 2023, ch. 6.3)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from wfopt_mdao.geometry.spacing import Pairs
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, InputError

_SAME = 1e-6  # m
_NUDGE = 0.1  # of the range
_LEAST_GAIN = 1e-9  # of the score; less is rounding, and could be flipped back and forth


@dataclass(frozen=True, eq=False)
class HeightBounds:
    """The least and greatest height of each hub, in m. They are equal for a hub that is not free."""

    lower: Array
    upper: Array

    @classmethod
    def of(cls, case: Case) -> "HeightBounds":
        fleet, settings, n = case.fleet, case.optimize, case.count
        given, greatest = fleet.hub_heights[:n], settings.max_hub_height
        if greatest is None or "hub_height" not in settings.variables:
            return cls(given, given)
        lower = fleet.diameters[:n] / 2 + settings.tip_clearance
        if lower[worst := int(np.argmax(lower))] > greatest + _SAME:
            raise InputError(
                f"max_hub_height is {greatest:g} m, but turbine {fleet.names[worst]} needs "
                f"{lower[worst]:g} m for its {fleet.diameters[worst]:g} m rotor and a tip_clearance of "
                f"{settings.tip_clearance:g} m"
            )
        lower = np.where(lower > greatest - _SAME, greatest, lower)
        idle, running = np.clip(given, lower, greatest), fleet.running[:n]  # nothing depends on an idle hub
        return cls(np.where(running, lower, idle), np.where(running, greatest, idle))

    @property
    def free(self) -> np.ndarray:
        """The indices of the hubs that can move."""
        return np.flatnonzero(self.lower < self.upper)

    def clip(self, heights: Array) -> Array:
        """Within the bounds, and exactly on one where rounding is all that is between them."""
        heights = np.where(heights < self.lower + _SAME, self.lower, heights)
        return np.where(heights > self.upper - _SAME, self.upper, heights)

    def nudged(self, heights: Array, rng: np.random.Generator) -> Array:
        """Heights a little apart. Equal ones are a saddle: each hub is on the axis of the others' wakes."""
        if not self.free.size:
            return heights
        step = _NUDGE * (self.upper - self.lower)
        return rng.uniform(np.maximum(heights - step, self.lower), np.minimum(heights + step, self.upper))


def flip(
    score: Callable[[Array], float],
    heights: Array,
    bounds: HeightBounds,
    neighbours: Pairs,
    deadline: float = math.inf,
) -> tuple[Array, int]:
    """Send single hubs, and pairs of `neighbours`, to their other bound until none of these gains.

    Returns the heights and the count of scores taken. `deadline` is by `perf_counter`.
    """
    heights, best, scored = heights.copy(), score(heights), 1
    singles = bounds.free[:, None]
    pairs = neighbours[np.isin(neighbours, singles).all(axis=1)]

    def gains(groups: np.ndarray) -> bool:
        nonlocal heights, best, scored
        before = best
        for group in groups:
            for trial in _flipped(heights, group, bounds):
                if perf_counter() >= deadline:
                    return False
                scored += 1
                if (value := score(trial)) > best + _LEAST_GAIN * abs(best):
                    heights, best = trial, value
        return best > before

    while gains(singles) or gains(pairs):  # pairs are thrice as many, so they wait until singles are spent
        pass
    return heights, scored


def _flipped(heights: Array, group: np.ndarray, bounds: HeightBounds) -> Iterator[Array]:
    """`heights` with the group's hubs at their farther bounds; and a single one at its nearer bound too."""
    now, lower, upper = heights[group], bounds.lower[group], bounds.upper[group]
    low = now - lower < upper - now
    for ends in (np.where(low, upper, lower), np.where(low, lower, upper))[: 2 if group.size == 1 else 1]:
        if np.any(ends != now):
            trial = heights.copy()
            trial[group] = ends
            yield trial
