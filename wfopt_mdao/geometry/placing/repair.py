"""Making a layout legal, by moving stranded turbines to free spots."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE, Rules
from wfopt_mdao.geometry.placing.spots import clearance, spread

_SPOTS_SCORED = 24  # for each stranded turbine; each costs one evaluation of the flow


def repair(
    rules: Rules,
    spots: Array,
    points: Array,
    reach: float,
    score: Callable[[Array], float] | None = None,
    is_late: Callable[[], bool] = lambda: False,
) -> tuple[Array, int]:
    """A legal layout near `points`, where there is room, and the count of turbines moved to new spots.

    Small violations are settled in place. A turbine more than `reach` outside, or jammed against another,
    is stranded. It goes to the free spot with the highest `score` of the farm, out of the closest and the
    roomiest ones; without a score, or once it `is_late`, to the roomiest.
    """
    placed = rules.outside(points) <= reach
    mended = rules.pull_inside(points)
    if placed.any():
        mended[placed] = rules.settle(mended[placed])
    while placed.any():
        pairs, short = rules.crowded(mended[placed])
        if short.max(initial=0.0) <= TOLERANCE / 10:
            break
        blame = np.bincount(pairs.ravel(), np.repeat(short, 2))[: placed.sum()]  # never a fixed turbine
        placed[np.flatnonzero(placed)[np.argmax(blame)]] = False

    stranded = np.flatnonzero(~placed)
    if not stranded.size:
        return mended, 0
    mended[stranded] = spread(spots, rules.clearance(spots, mended[placed]), stranded.size, rules.metric)
    if score is not None:
        for turbine in stranded.tolist():
            best = -math.inf
            trial = mended.copy()
            for spot in _options(rules, spots, mended, turbine, points[turbine], is_late):
                trial[turbine] = spot
                if (value := score(trial)) > best:
                    mended[turbine], best = spot, value
    return rules.settle(mended), stranded.size  # where no spot was free, the neighbours may yet make room


def _options(
    rules: Rules, spots: Array, points: Array, turbine: int, origin: Array, is_late: Callable[[], bool]
) -> Iterator[Array]:
    """Free spots for one turbine, while there is time: the roomiest ones, then the closest to `origin`."""
    if is_late():
        return
    spots = np.vstack([spots, rules.pull_inside(origin[None])])
    room = rules.clearance(spots, np.delete(points, turbine, axis=0))
    spots, room = spots[room >= rules.spacing], room[room >= rules.spacing]
    if len(spots):
        closest = spots[np.argmin(clearance(spots, origin[None]))]
        for spot in (*spread(spots, room, min(_SPOTS_SCORED, len(spots)), rules.metric), closest):
            if not is_late():
                yield spot
