"""A terrain's elevation and slope at any point."""

from functools import cached_property
from typing import Protocol
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import coordinates
from wfopt_mdao.geometry.terrain.gridded import GridInterpolant
from wfopt_mdao.plant.terrain import GRID_METHODS, Terrain

_CHUNK = 4096  # points at a time, which bounds memory


class _Interpolant(Protocol):
    def derivatives(self, x: Array, y: Array, order: int = 1) -> Array:
        """Rows z, z_x and z_y, and for order 2 also z_xx, z_xy and z_yy."""
        ...


class Surface:
    """The ground. It is finite and continuous everywhere: a little beyond the data, it levels off."""

    def __init__(self, terrain: Terrain) -> None:
        self.extent, self._dry = terrain.extent, terrain.dry
        self._interpolant = _interpolant(terrain, terrain.method)
        # The slope of `idw` vanishes at every sample and that of `linear` jumps, so `slope` uses another.
        stand_in = {"idw": "multiquadric", "linear": "cubic"}.get(terrain.method)
        self._stand_in = Terrain(terrain.x, terrain.y, terrain.elevation, stand_in) if stand_in else None

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The elevation in m, negative under water, and its derivatives by x and by y, each shaped like x."""
        z, dz_dx, dz_dy = _in_chunks(self._interpolant, x, y, order=1)
        return z, dz_dx, dz_dy

    def base(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """As `evaluate`, for the level from which a hub's height counts: the ground, or the sea above it."""
        z, dz_dx, dz_dy = self.evaluate(x, y)
        sea = (z <= 0) & (not self._dry)
        return np.where(sea, 0.0, z), dz_dx * ~sea, dz_dy * ~sea

    def slope(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The steepest slope in degrees, and its derivatives by x and by y."""
        _, z_x, z_y, z_xx, z_xy, z_yy = _in_chunks(self._smooth, x, y, order=2)
        rise = np.hypot(z_x, z_y)
        # The chain rule through arctan and hypot. On level ground the slope has a kink, and gets 0.
        scale = np.degrees(1 / (1 + rise**2)) / np.where(rise > 0, rise, 1)
        return (
            np.degrees(np.arctan(rise)),
            scale * (z_x * z_xx + z_y * z_xy),
            scale * (z_x * z_xy + z_y * z_yy),
        )

    def covers(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.bool_]:
        """Whether the data reach each point."""
        shapely.prepare(self.extent)
        return shapely.intersects_xy(self.extent, *coordinates(x, y))

    @cached_property
    def _smooth(self) -> _Interpolant:
        return _interpolant(self._stand_in, self._stand_in.method) if self._stand_in else self._interpolant


_surfaces: WeakKeyDictionary[Terrain, Surface] = WeakKeyDictionary()


def surface_of(terrain: Terrain) -> Surface:
    """The surface of a terrain, which is built once."""
    if terrain not in _surfaces:
        _surfaces[terrain] = Surface(terrain)
    return _surfaces[terrain]


def _interpolant(terrain: Terrain, method: str) -> _Interpolant:
    if method in GRID_METHODS:
        return GridInterpolant(terrain.x, terrain.y, terrain.elevation, linear=method == "linear")
    from wfopt_mdao.geometry.terrain.scattered import QuadtreeInterpolant  # SciPy is slow to import

    return QuadtreeInterpolant(*terrain.samples, method, terrain.power, terrain.width)


def _in_chunks(interpolant: _Interpolant, x: ArrayLike, y: ArrayLike, order: int) -> Array:
    x, y = coordinates(x, y)
    east, north, out = x.ravel(), y.ravel(), np.full((3 * order, x.size), np.nan)
    finite = np.flatnonzero(np.isfinite(east + north))
    for start in range(0, finite.size, _CHUNK):
        part = finite[start : start + _CHUNK]
        out[:, part] = interpolant.derivatives(east[part], north[part], order)
    return out.reshape(len(out), *x.shape)
