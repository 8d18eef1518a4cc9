"""What gridded data share: axes that rise, and the ground that their nodes cover."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely import MultiPolygon, Polygon

from wfopt_mdao.plant.validation import Array, InputError, finite_vector


def rising_axis(name: str, values: ArrayLike, least: int = 2) -> tuple[Array, NDArray[np.intp]]:
    """An axis of a grid, sorted, and the order that sorts data along it."""
    axis = finite_vector(name, values)
    if axis.size < least:
        raise InputError(f"a grid needs {least} or more values of {name}, not {axis.size}")
    order = np.argsort(axis)
    axis = finite_vector(name, axis[order])
    for repeated in axis[1:][np.diff(axis) == 0]:
        raise InputError(f"the grid has {name} = {repeated:.10g} twice")
    return axis, order


def footprint(x: Array, y: Array, known: NDArray[np.bool_]) -> Polygon | MultiPolygon:
    """The ground within half a cell of the nodes that are `known` (y, x)."""
    x, y = _edges(x), _edges(y)
    if known.all():
        return shapely.box(x[0], y[0], x[-1], y[-1])
    change = np.diff(known.astype(np.int8), axis=1, prepend=0, append=0)
    (row, first), (_, last) = np.nonzero(change > 0), np.nonzero(change < 0)  # each run of known nodes
    return shapely.union_all(shapely.box(x[first], y[row], x[last], y[row + 1]))


def _edges(axis: Array) -> Array:
    middles = (axis[1:] + axis[:-1]) / 2
    return np.concatenate([[2 * axis[0] - middles[0]], middles, [2 * axis[-1] - middles[-1]]])
