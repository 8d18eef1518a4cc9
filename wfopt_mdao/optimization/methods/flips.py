"""The flips that take hub heights out of a local optimum (Dunn 2023, ch. 6.3)."""

from collections.abc import Callable, Iterator

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.spacing import Pairs
from wfopt_mdao.optimization.runtime.clock import UNLIMITED, Clock
from wfopt_mdao.optimization.study.heights import HeightBounds

_LEAST_GAIN = 1e-9  # of the score; less is rounding, and could be flipped back and forth


def flip(
    score: Callable[[Array], float],
    heights: Array,
    bounds: HeightBounds,
    neighbours: Pairs,
    clock: Clock = UNLIMITED,
) -> tuple[Array, int]:
    """Send single hubs, and pairs of `neighbours`, to their other bound until none of these gains.

    Returns the heights and the count of scores taken.
    """
    heights, best, scored = heights.copy(), score(heights), 1
    singles = bounds.free[:, None]
    pairs = neighbours[np.isin(neighbours, singles).all(axis=1)]

    def gains(groups: np.ndarray) -> bool:
        nonlocal heights, best, scored
        before = best
        for group in groups:
            for trial in _flipped(heights, group, bounds):
                if clock.is_over:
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
