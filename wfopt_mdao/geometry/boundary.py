"""What a constraint needs of a boundary."""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.plant.validation import Array, InputError


@runtime_checkable
class Boundary(Protocol):
    """A signed distance to the border of the legal area."""

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The distance in m, negative inside, and its derivatives by x and by y, each shaped like x."""
        ...


def coordinates(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """x and y as float arrays of one shape."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.shape != y.shape:
        raise InputError(f"x has shape {x.shape} but y has shape {y.shape}")
    return x, y
