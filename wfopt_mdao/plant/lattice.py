"""What terrain and resource grids share: axes that rise, and the ground that their data cover."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError, finite_vector

_SLIVER = 1e-3  # m², of rounding
_LEEWAY = 1.0  # m; a site may end where the data do, and a turbine on its border may be rounded outward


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


def require_area(extent: Polygon | MultiPolygon, data: str, area: Polygon | MultiPolygon) -> None:
    """Refuse a site that reaches beyond the `extent` of some data."""
    if not extent.covers(area.envelope) and (beyond := area.difference(extent)).area > _SLIVER:
        x, y = beyond.representative_point().coords[0]
        share = f"{100 * beyond.area / area.area:.3g} % of the site, as at ({x:.0f}, {y:.0f}),"
        raise InputError(f"{share} has no {data} data; {_reach(extent)}")


def require_turbines(
    extent: Polygon | MultiPolygon, data: str, names: Sequence[str], x: Array, y: Array
) -> None:
    """Refuse a turbine beyond the `extent` of some data. One that has no place yet is at NaN."""
    outside = np.flatnonzero(~shapely.intersects_xy(extent, x, y) & ~np.isnan(x))
    for i in outside[shapely.distance(extent, shapely.points(x[outside], y[outside])) > _LEEWAY]:
        raise InputError(
            f"turbine {names[i]}, at ({x[i]:.0f}, {y[i]:.0f}), has no {data} data; {_reach(extent)}"
        )


def _reach(extent: Polygon | MultiPolygon) -> str:
    west, south, east, north = extent.bounds
    return f"they lie within x {west:.0f} to {east:.0f} and y {south:.0f} to {north:.0f}"


def _edges(axis: Array) -> Array:
    middles = (axis[1:] + axis[:-1]) / 2
    return np.concatenate([[2 * axis[0] - middles[0]], middles, [2 * axis[-1] - middles[-1]]])
