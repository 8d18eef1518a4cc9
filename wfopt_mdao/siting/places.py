"""Where the hubs and the receptors are in three dimensions, and the form of a rule's answer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.siting import Receptors


class Reading(NamedTuple):
    values: Array  # (K)
    slopes: Array | None = None  # (K, N, 3): by each own turbine's x, y and hub height; only where asked for


class Hubs(NamedTuple):
    """In m, one entry for each turbine."""

    places: Array  # (M, 3): x, y and the elevation
    heights: Array  # above the ground
    gradient: Array  # (M, 2), of the ground

    @classmethod
    def at(cls, case: Case, points: Array, heights: ArrayLike) -> "Hubs":
        above = np.broadcast_to(heights, len(points))
        level, *gradient = ground_at(case, *points.T)
        return cls(np.column_stack([points, level + above]), above, np.column_stack(gradient))

    @classmethod
    def of_fleet(cls, case: Case, points: Array, heights: Array | None) -> "Hubs":
        """The case's own turbines on `points`, and then its fixed ones."""
        fleet, count = case.fleet, case.count
        own = fleet.hub_heights[:count] if heights is None else heights
        return cls.at(case, with_fixed(case, points), np.r_[own, fleet.hub_heights[count:]])

    def offsets(self, receptors: Array) -> Array:
        """(3, R, M): of each hub from each receptor (R, 3)."""
        return self.places.T[:, None] - receptors.T[..., None]

    def chained(self, by_place: Array, count: int, by_height: Array | float = 0.0) -> Array:
        """The first `count` turbines' slopes for a `Reading`, from those (3, K, M) by their `places`."""
        east, north = by_place[:2] + by_place[2] * self.gradient.T[:, None]
        return np.stack([east, north, by_place[2] + by_height], axis=-1)[:, :count]


def with_fixed(case: Case, points: Array) -> Array:
    return np.vstack([points, np.column_stack([case.fleet.x, case.fleet.y])[case.count :]])


def ground_at(case: Case, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """The elevation of the ground or the sea, and its slopes."""
    if case.terrain is None or case.terrain.is_submerged:
        return np.zeros(x.shape), np.zeros(x.shape), np.zeros(x.shape)
    from wfopt_mdao.geometry.terrain import surface_of  # flat ground needs none of it

    return surface_of(case.terrain).base(x, y)


def receptor_places(case: Case, receptors: Receptors, heights: Array) -> Array:
    """(R, 3). An own elevation counts only beside a terrain, which gives the turbines theirs."""
    level = ground_at(case, receptors.x, receptors.y)[0]
    return np.column_stack(
        [receptors.x, receptors.y, heights + (receptors.each("elevation", level) if case.terrain else level)]
    )
