"""What a non-interference constraint needs of a shape, in two or three dimensions."""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError


@runtime_checkable
class SignedDistance(Protocol):
    """The distance to a shape's border, negative inside."""

    @property
    def bounds(self) -> Array:
        """The low and the high corner of a box around the shape: (2, dimensions)."""
        ...

    def evaluate(self, points: ArrayLike) -> tuple[Array, Array]:
        """The distances (...) of points (..., dimensions), and their gradients (..., dimensions)."""
        ...


def query_points(points: ArrayLike, dimensions: int) -> Array:
    """Points as a float array (..., dimensions)."""
    points = np.asarray(points, dtype=float)
    if points.shape[-1:] != (dimensions,):
        raise InputError(f"points must have the shape (..., {dimensions}), not {points.shape}")
    return points
