"""A resource grid's fields at any point and height, with their derivatives."""

from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy.interpolate import CubicSpline
from scipy.special import gamma

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.terrain.gridded import GridInterpolant
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.validation import InputError, number

_BLOCK = 2**16  # points × values at a node, interpolated at a time
_LOWEST = 1.0  # m; the logarithm of the height has no value at the ground
_LEAST = {
    "speedup": 0.0,
    "frequency": 0.0,
    "weibull_a": 0.0,
    "weibull_k": 0.1,
    "turbulence_intensity": 0.0,
}  # for extrapolations

_interpolants: WeakKeyDictionary[ResourceGrid, GridInterpolant] = WeakKeyDictionary()


def resource_at(grid: ResourceGrid, x: Array, y: Array, height: Array) -> dict[str, Array]:
    """Each field as (4, points, sectors): its value, then its derivatives by x, y and height."""
    fields = grid.fields
    if grid not in _interpolants:
        _interpolants[grid] = GridInterpolant(grid.x, grid.y, np.stack(list(fields.values()), axis=2))
    weights, slopes = _profile(grid, height)
    out = np.empty((len(fields), 4, x.size, grid.direction.size))
    step = max(_BLOCK // (len(fields) * weights.shape[1] * grid.direction.size), 1)
    for part in (slice(start, start + step) for start in range(0, x.size, step)):
        levels = _interpolants[grid].derivatives(x[part], y[part])  # (3, points, fields, heights, sectors)
        out[:, :3, part] = np.einsum("dpfhs,ph->fdps", levels, weights[part])
        out[:, 3, part] = np.einsum("pfhs,ph->fps", levels[0], slopes[part])
    found = dict(zip(fields, out, strict=True))
    for name, field in found.items():
        field[1:] *= field[0] > _LEAST.get(name, -np.inf)
        field[0] = np.maximum(field[0], _LEAST.get(name, -np.inf))
    if grid.is_climate:  # interpolated one by one, the frequencies no longer sum to exactly 1
        frequency = found["frequency"]
        frequency /= frequency[0].sum(axis=1, keepdims=True)
        frequency[1:] -= frequency[0] * frequency[1:].sum(axis=2, keepdims=True)
    return found


def speedups_from_mast(grid: ResourceGrid, x: float, y: float, height: float | None = None) -> ResourceGrid:
    """A grid of climates as speed-ups of the wind at a mast: the ratio of mean speeds, sector by sector."""
    if not grid.is_climate:
        raise InputError("a mast is for a grid of Weibull climates, but this one holds speed-ups already")
    x, y = number("the mast's x", x), number("the mast's y", y)
    if not shapely.intersects_xy(grid.extent, x, y):
        raise InputError(f"the mast, at ({x:.10g}, {y:.10g}), stands outside the resource grid")
    if grid.has_profile and height is None:
        raise InputError("a grid of several heights needs the height of the mast's wind")
    mast = resource_at(grid, np.array([x]), np.array([y]), np.array([height or _LOWEST]))
    at_mast = _mean_speed(mast["weibull_a"][0, 0], mast["weibull_k"][0, 0])  # (sectors,)
    speedup = _mean_speed(grid.fields["weibull_a"], grid.fields["weibull_k"]) / at_mast
    return ResourceGrid(
        grid.x,
        grid.y,
        grid.direction,
        heights=grid.heights,
        speedup=speedup,
        interpolation=grid.interpolation,
        **grid.local_fields,
    )


def _mean_speed(weibull_a: Array, weibull_k: Array) -> Array:
    return weibull_a * gamma(1 + 1 / weibull_k)


def _profile(grid: ResourceGrid, height: Array) -> tuple[Array, Array]:
    """The weight (points, heights) of each level, and its derivative by height.

    It is a natural spline in the logarithm of the height, continued straight, so a log law is met exactly.
    """
    if grid.heights is None or not grid.has_profile:
        return np.ones((height.size, 1)), np.zeros((height.size, 1))
    levels, raised = np.log(grid.heights), np.maximum(height, _LOWEST)
    spline = CubicSpline(levels, np.eye(levels.size), bc_type="natural")
    within = np.clip(np.log(raised), levels[0], levels[-1])
    slopes = spline(within, 1)
    weights = spline(within) + slopes * (np.log(raised) - within)[:, None]
    return weights, slopes * ((height > _LOWEST) / raised)[:, None]
