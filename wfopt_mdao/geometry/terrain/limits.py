"""Limits on elevation, depth and slope, as boundaries of a site."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.regions.limits import limited
from wfopt_mdao.geometry.terrain.surface import surface_of
from wfopt_mdao.plant.lattice import require_area
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain

_ROUNDING = 1e-6  # m or degrees: a plateau that lies exactly at a limit is legal

_Quantity = Callable[[ArrayLike, ArrayLike], tuple[Array, Array, Array]]  # with its derivatives by x and y


@dataclass(frozen=True)
class _Band:
    """Rules out the ground where a quantity lies between `low` and `high`."""

    name: str
    quantity: _Quantity
    low: float
    high: float
    resolution: float  # m

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        value, d_dx, d_dy = self.quantity(x, y)
        above, below = value - self.low, self.high - value
        sign = np.where(above < below, 1.0, -1.0)
        return np.minimum(above, below) - _ROUNDING, sign * d_dx, sign * d_dy


def limited_by_terrain(site: Site, terrain: Terrain) -> Site:
    """The site less the ground that the terrain's `limits` rule out."""
    require_area(terrain.extent, "terrain", site.area)
    surface, limits = surface_of(terrain), terrain.limits
    inf, bands = math.inf, []

    def rule_out(name: str, quantity: _Quantity, low: float, high: float) -> None:
        bands.append(_Band(name, quantity, low, high, terrain.spacing))

    if (least := limits.min_elevation) is not None:
        rule_out(f"min_elevation {least:g}", surface.evaluate, -inf, least)
    if (most := limits.max_elevation) is not None:
        rule_out(f"max_elevation {most:g}", surface.evaluate, most, inf)
    if (least := limits.min_depth) is not None:
        rule_out(f"min_depth {least:g}", surface.evaluate, -least, inf)
    if (most := limits.max_depth) is not None:
        rule_out(f"max_depth {most:g}", surface.evaluate, -inf, -most)
    if (most := limits.max_slope) is not None:
        rule_out(f"max_slope {most:g}", surface.slope, most, inf)
    for low, high in limits.exclude_elevations:
        rule_out(f"exclude_elevations [{low:g}, {high:g}]", surface.evaluate, low, high)
    return limited(site, bands)
