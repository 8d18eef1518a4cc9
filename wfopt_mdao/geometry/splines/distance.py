"""A smooth signed distance to any shape in two or three dimensions (Dunn 2023, ch. 3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.shapes.signed_distance import query_points
from wfopt_mdao.geometry.splines.fit import POINTS_PER_CELL, FitWeights, fit_control_points
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.geometry.splines.zero_level import ZeroLevel
from wfopt_mdao.plant.validation import InputError, assign, number

_BUDGET = 60_000  # cells that a chosen grid has at most: seconds to fit
_LIMIT = 2_000_000  # control points beyond which a given cell is taken for a mistake
_MARGIN = 0.05  # of the diagonal


@dataclass(frozen=True, eq=False)
class SplineDistance:
    """A B-spline that approximates the distance to a shape's border, negative inside.

    A query's cost depends neither on the shape nor on the grid. Lengths keep the unit of the fitted points.
    """

    grid: SplineGrid
    control_points: Array  # shaped like the grid

    def __post_init__(self) -> None:
        net = np.array(self.control_points, dtype=float)
        if net.shape != self.grid.shape:
            raise InputError(f"control points of shape {net.shape} do not suit a grid of {self.grid.shape}")
        if not np.isfinite(net).all():
            raise InputError("every control point must be finite")
        net.flags.writeable = False
        assign(self, control_points=net)

    @classmethod
    def fit(
        cls,
        surface: PointCloud | Mesh,
        *,
        cell: float | None = None,
        counts: Sequence[int] | None = None,
        margin: float | None = None,
        weights: FitWeights | None = None,
    ) -> "SplineDistance":
        """Fit a point cloud or a mesh. Give the `cell`, the control points' `counts` by axis, or neither.

        The grid reaches at least `margin` beyond the shape. Farther out, distances are overestimated.
        """
        # Imported here, since it needs SciPy's signal package, which is slow to load and no site needs.
        from wfopt_mdao.geometry.splines.rough_distance import rough_distances

        if not isinstance(surface, PointCloud | Mesh):
            raise InputError(f"a fit needs a PointCloud or a Mesh, not a {type(surface).__name__}")
        grid = _choose_grid(surface, cell, counts, margin)
        spacing = grid.cell / POINTS_PER_CELL
        if isinstance(surface, Mesh):
            # Four points to a square of that spacing leave few gaps once they are thinned.
            surface = surface.sample(math.ceil(4 * surface.area / spacing**2) + 2)
        cloud = surface.thinned(spacing)  # more points would add time and memory, but no detail
        # Er and Ed are weighed against a sum over the points, so they follow the points' density.
        density = spacing ** (len(grid.shape) - 1) / np.mean(cloud.areas)
        weights = weights or FitWeights()
        weights = replace(weights, curvature=density * weights.curvature, distance=density * weights.distance)
        reference = _sharpened(rough_distances(cloud, grid))
        return cls(grid, fit_control_points(grid, cloud.points, cloud.normals, weights, reference))

    @property
    def bounds(self) -> Array:
        """The low and the high corner of the box in which values are fitted: (2, dimensions)."""
        return self.grid.bounds

    def evaluate(self, points: ArrayLike) -> tuple[Array, Array]:
        """The distances (...) of points (..., dimensions), and their gradients (..., dimensions)."""
        points = query_points(points, len(self.grid.shape))
        values, gradients, _ = self.grid.evaluate(self.control_points, points.reshape(-1, points.shape[-1]))
        return values.reshape(points.shape[:-1]), gradients.reshape(points.shape)

    def contains(self, points: ArrayLike, tolerance: float = 1e-6) -> NDArray[np.bool_]:
        """Whether each point is inside the fitted border, or within `tolerance` of it."""
        return self.evaluate(points)[0] <= tolerance

    def closest_legal(self, points: ArrayLike) -> Array:
        """Each point itself if it is inside, else the closest point of the fitted border."""
        points = query_points(points, len(self.grid.shape)).copy()
        outside = (self.evaluate(points)[0] > 0) & np.isfinite(points).all(axis=-1)
        if outside.any():
            points[outside] = self._zero_level.closest(points[outside])
        return points

    @cached_property
    def _zero_level(self) -> ZeroLevel:
        return ZeroLevel(self.grid, self.control_points)


def _sharpened(values: Array) -> Array:
    """Control points whose spline passes near `values` at the nodes.

    A cubic B-spline lies above its control points by a sixth of their second differences. Left in, that
    would overstate the gap to a convex shape.
    """
    for axis in range(values.ndim):
        ends = [(int(each == axis),) * 2 for each in range(values.ndim)]
        values = values - np.pad(np.diff(values, 2, axis), ends, mode="edge") / 6
    return values


def _choose_grid(
    surface: PointCloud | Mesh, cell: float | None, counts: Sequence[int] | None, margin: float | None
) -> SplineGrid:
    low, high = surface.bounds
    diagonal = math.dist(low, high)
    margin = _MARGIN * diagonal if margin is None else number("margin", margin, above=0)
    low, high = low - margin, high + margin
    if counts is not None:
        if cell is not None or np.shape(counts) != low.shape:
            raise InputError(f"give either a cell, or {low.size} counts of control points")
        grid = SplineGrid.with_counts(low, high, counts)
    else:
        if cell is None:
            cell = (np.prod(high - low) / _BUDGET) ** (1 / low.size)
            if isinstance(surface, PointCloud):  # cells much finer than the points would show each of them
                cell = max(cell, min(surface.thinned(cell).spacing / 2, diagonal / 32))
        grid = SplineGrid.around(low, high, cell)
    if grid.size > _LIMIT:
        raise InputError(f"a cell of {grid.cell:g} needs {grid.size:,} control points: choose a larger one")
    return grid
