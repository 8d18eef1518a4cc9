"""What a constraint, and what a search, needs of a boundary."""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError


@runtime_checkable
class Boundary(Protocol):
    """A signed distance to the border of the legal area.

    A field, such as a noise level less its limit, has the same method and sign, but any unit.
    """

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The distance in m, negative inside, and its derivatives by x and by y, each shaped like x."""
        ...


class Region:
    """A boundary that also checks and corrects points. A subclass gives `evaluate`, and gets the rest."""

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The distance in m, negative inside, and its derivatives by x and by y, each shaped like x."""
        raise NotImplementedError

    def contains(self, x: ArrayLike, y: ArrayLike, tolerance: float = 1e-6) -> NDArray[np.bool_]:
        """Whether each point is legal, or within `tolerance` (m) of it."""
        return self.evaluate(x, y)[0] <= tolerance

    def closest_legal(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Each point itself if it is legal, else the closest point of the border."""
        x, y = coordinates(x, y)
        distance, d_dx, d_dy = self.evaluate(x, y)
        excess = np.maximum(distance, 0)
        return x - excess * d_dx, y - excess * d_dy


def coordinates(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """x and y as float arrays of one shape."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.shape != y.shape:
        raise InputError(f"x has shape {x.shape} but y has shape {y.shape}")
    return x, y


def at_points(boundary: Boundary, points: Array) -> tuple[Array, Array]:
    """The values (P,) and gradients (P, 2) at points (P, 2)."""
    if not len(points):
        return np.empty(0), np.empty((0, 2))
    value, d_dx, d_dy = np.broadcast_arrays(*boundary.evaluate(*points.T.copy()))
    return value.astype(float), np.column_stack([d_dx, d_dy]).astype(float)
