"""A smooth signed distance to a site's border, at a cost that does not depend on the border."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import Region, coordinates
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.splines.distance import SplineDistance
from wfopt_mdao.geometry.splines.fit import POINTS_PER_CELL, FitWeights, fit_control_points
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import InputError, assign, number

_BUDGET = 400_000  # control points that a chosen grid has at most, roughly: seconds to fit
_LIMIT = 20_000_000  # control points beyond which a given cell is taken for a mistake
_FINEST, _COARSEST = 5.0, 40.0  # m: about a tower's width, and a fraction of a rotor's


@dataclass(frozen=True, eq=False)
class SplineBoundary(Region):
    """A B-spline that approximates the signed distance. It is for optimizers, not for feasibility."""

    grid: SplineGrid
    control_points: Array  # m, shaped like the grid
    _distance: SplineDistance = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if len(self.grid.shape) != 2:
            raise InputError(f"a site's boundary needs a plane grid, not one of shape {self.grid.shape}")
        distance = SplineDistance(self.grid, self.control_points)
        assign(self, _distance=distance, control_points=distance.control_points)

    @classmethod
    def fit(
        cls, site: Site | PointCloud, *, cell: float | None = None, weights: FitWeights | None = None
    ) -> "SplineBoundary":
        """Fit a site, or points along its border. `cell` (m) and `weights` are chosen unless given."""
        if isinstance(site, PointCloud):
            if site.points.shape[1] != 2:
                raise InputError("a site's border needs points of x and y alone; SplineDistance fits 3D ones")
            fitted = SplineDistance.fit(site, cell=cell, weights=weights)
            return cls(fitted.grid, fitted.control_points)
        exact = ExactBoundary(site)
        grid = _choose_grid(site, None if cell is None else number("cell", cell, above=0))
        points, normals = exact.border.sample(grid.cell / POINTS_PER_CELL)
        reference = exact.evaluate(*grid.nodes())[0]
        if cell is not None and reference.min() > 0:
            raise InputError(f"no part of the site is as wide as a cell of {cell:g} m: choose a smaller one")
        return cls(grid, fit_control_points(grid, points, normals, weights or FitWeights(), reference))

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The distance in m, negative inside, and its derivatives by x and by y, each shaped like x."""
        value, gradient = self._distance.evaluate(np.stack(coordinates(x, y), axis=-1))
        return value, gradient[..., 0], gradient[..., 1]

    def closest_legal(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Each point itself if it is inside, else the closest point of the fitted border."""
        points = self._distance.closest_legal(np.stack(coordinates(x, y), axis=-1))
        return points[..., 0], points[..., 1]


def _choose_grid(site: Site, cell: float | None) -> SplineGrid:
    """Three cells across the narrowest parcel or hole, as far as the budget goes."""
    low, high = np.reshape(site.bounds, (2, 2))
    diagonal = math.dist(low, high)
    margin = 0.02 * diagonal  # room for relaxed constraints
    if cell is None:
        parcels = shapely.get_parts(site.area)
        shapes = np.concatenate([parcels, shapely.polygons(shapely.get_rings(parcels))])
        widths = 2 * shapely.area(shapes) / shapely.length(shapes)  # a strip's width, a disc's radius
        wanted = min(max(widths.min() / 3, _FINEST), _COARSEST, diagonal / 128)
        cell = max(wanted, math.sqrt(np.prod(high - low + 2 * margin) / _BUDGET))
    margin = max(margin, 2 * cell)
    grid = SplineGrid.around(low - margin, high + margin, cell)
    if grid.size > _LIMIT:
        raise InputError(f"a cell of {cell:g} m needs {grid.size:,} control points: choose a larger one")
    return grid
