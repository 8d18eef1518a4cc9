"""A smooth signed distance to a site's border, at a cost that does not depend on the border."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wfopt_mdao.geometry.boundary import coordinates
from wfopt_mdao.geometry.bspline import SplineGrid
from wfopt_mdao.geometry.exact import ExactBoundary
from wfopt_mdao.geometry.spline_fit import FitSystem, FitWeights
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import Array, InputError, assign

_BUDGET = 400_000  # control points that a chosen grid has at most, roughly: seconds to fit
_LIMIT = 20_000_000  # control points beyond which a given cell is taken for a mistake
_FINEST, _COARSEST = 5.0, 40.0  # m: about a tower's width, and a fraction of a rotor's
_POINTS_PER_CELL = 2.5


@dataclass(frozen=True, eq=False)
class SplineBoundary:
    """A B-spline that approximates the signed distance. It steers an optimizer; `ExactBoundary` judges."""

    grid: SplineGrid
    control_points: Array  # m, shaped like the grid

    def __post_init__(self) -> None:
        net = np.array(self.control_points, dtype=float)
        if net.ndim != 2 or net.shape != self.grid.shape:
            raise InputError(
                f"control points of shape {net.shape} do not suit a plane grid of {self.grid.shape}"
            )
        net.flags.writeable = False
        assign(self, control_points=net)

    @classmethod
    def fit(
        cls, site: Site, *, cell: float | None = None, weights: FitWeights | None = None
    ) -> "SplineBoundary":
        """Fit a site. `cell` (m) and `weights` are chosen unless given."""
        grid = _choose_grid(site, cell)
        exact = ExactBoundary(site)
        points, normals = exact.border.sample(grid.cell / _POINTS_PER_CELL)
        reference = exact.evaluate(*grid.nodes())[0].ravel()
        system = FitSystem(grid, points, normals, weights or FitWeights(), reference)
        return cls(grid, system.solve(system.right_side, reference, tolerance=1e-3).reshape(grid.shape))

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The distance in m, negative inside, and its derivatives by x and by y, each shaped like x."""
        x, y = coordinates(x, y)
        value, gradient, _ = self.grid.evaluate(self.control_points, np.array([x.ravel(), y.ravel()]).T)
        return value.reshape(x.shape), gradient[:, 0].reshape(x.shape), gradient[:, 1].reshape(x.shape)


def _choose_grid(site: Site, cell: float | None) -> SplineGrid:
    """Three cells across the narrowest parcel or hole, as far as the budget goes."""
    low, high = np.reshape(site.bounds, (2, 2))
    diagonal = math.dist(low, high)
    margin = 0.02 * diagonal  # room for relaxed constraints
    if cell is None:
        parcels = shapely.get_parts(site.area)
        shapes = np.concatenate([parcels, shapely.polygons(shapely.get_rings(parcels))])
        narrowest = np.min(
            2 * shapely.area(shapes) / shapely.length(shapes)
        )  # a strip's width, a disc's radius
        wanted = min(max(narrowest / 3, _FINEST), _COARSEST, diagonal / 128)
        cell = max(wanted, math.sqrt(np.prod(high - low + 2 * margin) / _BUDGET))
    margin = max(margin, 2 * cell)
    grid = SplineGrid.around(low - margin, high + margin, cell)
    if grid.size > _LIMIT:
        raise InputError(f"a cell of {cell:g} m needs {grid.size:,} control points: choose a larger one")
    return grid
