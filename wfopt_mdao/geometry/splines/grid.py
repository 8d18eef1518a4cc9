"""Uniform cubic B-splines on a box, in any number of dimensions (Dunn 2023, sec. 3.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from wfopt_mdao.arrays import Array
from wfopt_mdao.jit import entry
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, whole_number

# Eq. 3.3 on uniform knots. Column k is the weight of a cell's k-th control point, in rising powers of t.
_BASIS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


@dataclass(frozen=True, eq=False)
class SplineGrid:
    """Control points `cell` apart. The spline's box starts at `origin` and spans `shape - 3` cells.

    The outermost cell of the box blends the spline into its continuation outside: see `evaluate`.
    """

    origin: Array
    cell: float
    shape: tuple[int, ...]

    def __post_init__(self) -> None:
        shape = tuple(whole_number("a grid's count of control points", n, least=6) for n in self.shape)
        origin = finite_vector("a grid's origin", self.origin, len(shape))
        assign(self, origin=origin, cell=number("cell", self.cell, above=0), shape=shape)

    @classmethod
    def around(cls, low: ArrayLike, high: ArrayLike, cell: float) -> "SplineGrid":
        """The smallest grid whose spline is unblended between the corners `low` and `high`."""
        low, cell = finite_vector("low", low), number("cell", cell, above=0)
        high = finite_vector("high", high, low.size)
        if (high < low).any():
            raise InputError("a grid's high corner must not lie below its low one")
        cells = np.floor((high - low) / cell) + 3
        return cls((low + high - cells * cell) / 2, cell, tuple(cells + 3))

    @classmethod
    def with_counts(cls, low: ArrayLike, high: ArrayLike, counts: Sequence[int]) -> "SplineGrid":
        """The finest grid of `counts` control points that is unblended between `low` and `high`."""
        low, high = finite_vector("low", low, len(counts)), finite_vector("high", high, len(counts))
        shape = np.array([whole_number("a grid's count of control points", n, least=6) for n in counts])
        cell = np.max((high - low) / (shape - 5))
        return cls((low + high - (shape - 3) * cell) / 2, cell, tuple(shape))

    @property
    def bounds(self) -> Array:
        """The low and the high corner of the unblended part of the box: (2, dimensions)."""
        return self.origin + self.cell * np.array([np.ones(len(self.shape)), np.subtract(self.shape, 4)])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def nodes(self) -> Array:
        """Where the control points stand: (dimensions, *shape)."""
        steps = np.moveaxis(np.indices(self.shape), 0, -1) - 1
        return np.moveaxis(self.origin + self.cell * steps, -1, 0)

    def holds(self, points: Array) -> bool:
        """Whether all points (P, dimensions) are in the unblended part of the box."""
        place = (points - self.origin) / self.cell
        return bool(((place >= 1) & (place <= np.subtract(self.shape, 4))).all())

    def basis(self, points: Array, by: Sequence[int] = ()) -> csr_array:
        """The matrix (P, size) from control points to values at points (P, dimensions) in the box.

        `by` lists the axes to differentiate along, with lengths in cells.
        """
        place, count = (points - self.origin) / self.cell, len(points)
        weights = np.ones((count, 1))
        columns: np.ndarray = np.zeros((count, 1), dtype=np.int32)
        for axis, size in enumerate(self.shape):
            first = np.nan_to_num(place[:, axis]).clip(0, size - 4).astype(np.int32)
            along = polyval(place[:, axis] - first, polyder(_BASIS, list(by).count(axis))).T
            index = first[:, None] + np.arange(4, dtype=np.int32)
            weights = (weights[:, :, None] * along[:, None]).reshape(count, -1)
            columns = (columns[:, :, None] * size + index[:, None]).reshape(count, -1)
        starts = np.arange(count + 1, dtype=np.int32) * weights.shape[1]
        return csr_array((weights.ravel(), columns.ravel(), starts), (count, self.size))

    def evaluate(self, control_points: Array, points: Array) -> tuple[Array, Array, Array]:
        """Values (P), gradients (P, dimensions) and anchors (P, dimensions) at points anywhere.

        A point's anchor is the point itself, or one in the box if it is near the edge or outside. The value
        is the spline's at the anchor plus the distance to the anchor, so it keeps growing outside. The anchor
        slows to a halt over the outermost cell, which keeps the gradient continuous.
        """
        if control_points.size != self.size or points.shape[1:] != (len(self.shape),):
            raise InputError(f"the control points or the points do not suit a grid of shape {self.shape}")
        place = np.ascontiguousarray((points - self.origin) / self.cell)
        values, gradients = np.empty(len(place)), np.empty(place.shape)
        net = np.asarray(control_points, dtype=float).ravel().view()
        net.flags.writeable = False  # Numba would compile once for each setting
        _evaluate(net, self.shape, self.cell, place, values, gradients)
        return values, gradients, self.origin + self.cell * place


@entry(allocates=True)
def _evaluate(
    net: Array, shape: tuple[int, ...], cell: float, place: Array, values: Array, gradients: Array
) -> None:
    """Eq. 3.4, for the flat control points `net`. `place` is in cells, and is overwritten by the anchors."""
    dimensions = len(shape)
    weight, slope = np.empty((dimensions, 4)), np.empty((dimensions, 4))
    excess, rate, first = np.empty(dimensions), np.empty(dimensions), np.empty(dimensions, np.int64)
    for i in range(place.shape[0]):
        gap = 0.0
        for axis in range(dimensions):
            # Past the unblended part, the anchor follows a parabola that levels off one cell farther out.
            inner = min(max(place[i, axis], 1.0), shape[axis] - 4.0)
            beyond = min(max(place[i, axis] - inner, -2.0), 2.0)
            anchor = inner + beyond - beyond * abs(beyond) / 4
            rate[axis] = 1 - abs(beyond) / 2  # d anchor / d place
            excess[axis] = place[i, axis] - anchor
            gap += excess[axis] ** 2
            place[i, axis] = anchor
            first[axis] = min(int(anchor), shape[axis] - 4) if anchor > 0 else 0  # NaN stays in bounds
            t = anchor - first[axis]
            for k in range(4):
                weight[axis, k] = _BASIS[0, k] + t * (_BASIS[1, k] + t * (_BASIS[2, k] + t * _BASIS[3, k]))
                slope[axis, k] = _BASIS[1, k] + t * (2 * _BASIS[2, k] + t * 3 * _BASIS[3, k])
        gap = math.sqrt(gap)
        values[i] = gap * cell
        for axis in range(dimensions):
            gradients[i, axis] = (1 - rate[axis]) * excess[axis] / gap if gap > 0 else 0.0
        for corner in range(1 << (2 * dimensions)):  # its digits in base 4 are the steps along each axis
            index, share = 0, 1.0
            for axis in range(dimensions):
                step = (corner >> (2 * axis)) & 3
                index = index * shape[axis] + first[axis] + step
                share *= weight[axis, step]
            values[i] += share * net[index]
            for by in range(dimensions):
                share = rate[by] / cell
                for axis in range(dimensions):
                    step = (corner >> (2 * axis)) & 3
                    share *= slope[axis, step] if axis == by else weight[axis, step]
                gradients[i, by] += share * net[index]
