"""Limits on elevation, depth and slope, as boundaries of a site."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.geometry.regions.limits import limited
from wfopt_mdao.geometry.terrain.surface import surface_of
from wfopt_mdao.plant.lattice import require_area
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.validation import Array

_ROUNDING = 1e-6  # m or degrees: a plateau that lies exactly at a limit is legal


@dataclass(frozen=True)
class _Band:
    """Rules out the ground where a quantity lies between `low` and `high`."""

    name: str
    quantity: Callable[[ArrayLike, ArrayLike], tuple[Array, Array, Array]]
    low: float
    high: float
    resolution: float  # m

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        value, d_dx, d_dy = self.quantity(x, y)
        above, below = value - self.low, self.high - value
        sign = np.where(above < below, 1.0, -1.0)
        return np.minimum(above, below) - _ROUNDING, sign * d_dx, sign * d_dy


def limit_site(site: Site, terrain: Terrain) -> Site:
    """The site less the ground that the terrain's `limits` rule out."""
    require_area(terrain.extent, "terrain", site.area)
    surface, limits = surface_of(terrain), terrain.limits
    bands = []
    for name, quantity, sign in (
        ("min_elevation", surface.evaluate, 1),
        ("max_elevation", surface.evaluate, 1),
        ("min_depth", surface.evaluate, -1),
        ("max_depth", surface.evaluate, -1),
        ("max_slope", surface.slope, 1),
    ):
        if (limit := getattr(limits, name)) is not None:
            beyond = sign * (math.inf if name.startswith("max") else -math.inf)
            low, high = sorted([sign * limit, beyond])
            bands.append(_Band(f"{name} {limit:g}", quantity, low, high, terrain.spacing))
    for low, high in limits.exclude_elevations:
        name = f"exclude_elevations [{low:g}, {high:g}]"
        bands.append(_Band(name, surface.evaluate, low, high, terrain.spacing))
    return limited(site, bands)
