"""Sort conditions into the groups that the kernel solves at once."""

from collections.abc import Mapping

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.sweep.job import Indices
from wfopt_mdao.flow.sweep.program import DEPTH
from wfopt_mdao.formula.machine import LANES

_CLOSE = np.radians(0.5)  # directions within one such step may share a group


def group_conditions(
    conditions: Mapping[str, Array], chosen: Indices | None = None
) -> tuple[Indices, Indices]:
    """All conditions or those chosen, by direction and then speed; and where each group starts."""
    chosen = np.arange(conditions["sine"].size) if chosen is None else chosen
    angle = np.arctan2(conditions["sine"], conditions["cosine"])
    order = chosen[np.lexsort((conditions["wind_speed"][chosen], angle[chosen]))]
    angle = angle[order]
    # Directions with too few conditions to fill a vector join their neighbours.
    sparse = np.searchsorted(angle, angle, side="right") - np.searchsorted(angle, angle) < LANES
    begins = np.ones(order.size, dtype=bool)
    begins[1:] = np.where(sparse[1:] & sparse[:-1], np.diff(angle // _CLOSE), np.diff(angle)) != 0
    place = np.arange(order.size) - np.flatnonzero(begins)[begins.cumsum() - 1]  # within its run
    starts = np.flatnonzero(place % (DEPTH * LANES) == 0)
    return order.astype(np.int64), np.append(starts, order.size).astype(np.int64)
