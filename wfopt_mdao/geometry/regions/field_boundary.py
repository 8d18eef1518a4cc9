"""The signed distance, in m, to where a field in any unit is zero."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import Boundary, Region, at_points, coordinates
from wfopt_mdao.geometry.regions.tracing import trace

_ON_BORDER = 1e-8  # m; ten times the rounding of UTM coordinates
_NEWTON_STEPS = 10  # toward the border
_SECANT_STEPS = 12  # along it
_MOST_GAIN = 100  # the longest step along the border, over the offset that it corrects


class FieldBoundary(Region):
    """The ground where `field` is at most zero, as a boundary that holds in and near `within`.

    The field alone gives the sign. `ruled_out` covers the illegal ground, and `area` is the rest of `within`.
    """

    def __init__(self, field: Boundary, within: Polygon | MultiPolygon) -> None:
        self.field, self.name = field, str(getattr(field, "name", "a limit"))
        self.ruled_out, border = trace(field, within)
        self.area = within.difference(self.ruled_out)
        self._border = KDTree(border) if len(border) else None
        self._far = within.envelope.length  # m; stands for the distance to a border that is nowhere near

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        x, y = coordinates(x, y)
        points = np.column_stack([x.ravel(), y.ravel()])
        value = at_points(self.field, points)[0]
        sign = np.where(value <= 0, -1.0, 1.0)
        foot, normal = self._closest(points, np.isfinite(value))
        away = points - foot
        distance = np.hypot(*away.T)
        # Very near the border, `away` is all rounding.
        apart = distance > 1e4 * _ON_BORDER
        normal[apart] = (sign[apart] / distance[apart])[:, None] * away[apart]
        distance = np.where(np.isnan(distance), self._far, distance)
        d_dx, d_dy = np.nan_to_num(normal).T
        return (sign * distance).reshape(x.shape), d_dx.reshape(x.shape), d_dy.reshape(x.shape)

    def contains(self, x: ArrayLike, y: ArrayLike, tolerance: float = 1e-6) -> NDArray[np.bool_]:
        if tolerance < 0:
            return super().contains(x, y, tolerance)
        x, y = coordinates(x, y)
        legal = np.array(self.field.evaluate(x, y)[0] <= 0)
        if tolerance and not legal.all():
            legal[~legal] = super().contains(x[~legal], y[~legal], tolerance)
        return legal

    def _closest(self, points: Array, defined: NDArray[np.bool_]) -> tuple[Array, Array]:
        """The closest point of the border and the normal there, or NaN where none is found.

        `defined` marks the points at which the field has a value.
        """
        foot, normal = np.full_like(points, np.nan), np.full_like(points, np.nan)
        reach = np.full(len(points), self._far)
        if self._border is not None:  # from the nearest traced point
            finite = np.isfinite(points).all(axis=1)
            traced = self._border.data[self._border.query(points[finite])[1]]
            found, normal[finite] = self._project(traced, np.hypot(*(points[finite] - traced).T) + 1)
            foot[finite] = np.where(np.isnan(found), traced, found)  # the field may jump at its border
            reach[finite] = np.hypot(*(points - foot)[finite].T)
        # Straight from the point too, which finds an island that the tracing missed.
        rows = np.flatnonzero(defined)
        direct, its_normal = self._project(points[rows], reach[rows])
        nearer = np.hypot(*(points[rows] - direct).T) <= reach[rows]
        foot[rows[nearer]], normal[rows[nearer]] = direct[nearer], its_normal[nearer]
        self._slide(points, foot, normal)
        return foot, normal

    def _project(self, starts: Array, reach: Array) -> tuple[Array, Array]:
        """Where Newton's steps from `starts` meet the border, and the normals there.

        Both are NaN where the steps fail, or one is longer than twice `reach` (m).
        """
        found, normals = np.full_like(starts, np.nan), np.full_like(starts, np.nan)
        rows, points = np.arange(len(starts)), starts
        for _ in range(_NEWTON_STEPS):
            value, gradient = at_points(self.field, points)
            with np.errstate(all="ignore"):
                slope = np.hypot(*gradient.T)
                step, normal = value / slope, gradient / slope[:, None]
                points = points - step[:, None] * normal
            done = np.abs(step) <= _ON_BORDER
            found[rows[done]], normals[rows[done]] = points[done], normal[done]
            going = ~done & (np.abs(step) <= 2 * reach[rows])
            rows, points = rows[going], points[going]
        return found, normals

    def _slide(self, points: Array, foot: Array, normal: Array) -> None:
        """Move each `foot` along the border, in place, until its point lies on its `normal`.

        A step is the point's offset along the tangent, times a gain that the secant method finds.
        """
        rows, gain = np.arange(len(points)), np.ones(len(points))
        for _ in range(_SECANT_STEPS):
            offset = _along(points[rows] - foot[rows], normal[rows])
            going = np.abs(gain[rows] * offset) > 10 * _ON_BORDER
            rows, offset = rows[going], offset[going]
            step, distance = gain[rows] * offset, np.hypot(*(points - foot)[rows].T)
            moved, turned = self._project(foot[rows] + step[:, None] * normal[rows, ::-1] * [-1, 1], distance)
            with np.errstate(all="ignore"):
                secant = step / (offset - _along(points[rows] - moved, turned))
            better = np.hypot(*(points[rows] - moved).T) <= distance + _ON_BORDER
            gain[rows] = np.where(better & (secant > 0), np.minimum(secant, _MOST_GAIN), gain[rows] / 4)
            foot[rows[better]], normal[rows[better]] = moved[better], turned[better]


def _along(vectors: Array, normals: Array) -> Array:
    """Each vector's part along the tangent, which is the normal turned to the left."""
    return normals[:, 0] * vectors[:, 1] - normals[:, 1] * vectors[:, 0]
