"""The ground's elevation, and the limits on where turbines may stand on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.lattice import footprint, rising_axis
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, one_of

RBF_METHODS = ("multiquadric", "inverse-multiquadric", "gaussian")
GRID_METHODS = ("cubic", "linear")
_LOWEST, _HIGHEST = -9000.0, 9000.0  # m; beyond them lie marks of missing data, such as -9999


@dataclass(frozen=True, kw_only=True)
class TerrainLimits:
    """Where a tower may stand. Elevations and depths are in m, and the slope in degrees."""

    min_elevation: float | None = None
    max_elevation: float | None = None
    min_depth: float | None = None
    max_depth: float | None = None
    max_slope: float | None = None
    exclude_elevations: Sequence[tuple[float, float]] = ()  # bands, each from low to high

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)[:-1]):
            if (value := getattr(self, name)) is not None:
                assign(self, **{name: number(name, value, least=0 if "depth" in name else -math.inf)})
        if self.max_slope is not None:
            number("max_slope, in degrees,", self.max_slope, above=0, most=89)
        try:
            bands = [(low, high) for low, high in self.exclude_elevations]
        except (TypeError, ValueError):
            raise InputError("exclude_elevations is a list of bands, such as [[130, 210]]") from None
        bands = [
            (number("exclude_elevations", low), number("exclude_elevations", high)) for low, high in bands
        ]
        for low, high in bands:
            if low >= high:
                raise InputError(f"a band of exclude_elevations must rise, but is [{low:g}, {high:g}]")
        assign(self, exclude_elevations=tuple(bands))
        for kind in ("elevation", "depth"):
            low, high = getattr(self, f"min_{kind}"), getattr(self, f"max_{kind}")
            if low is not None and high is not None and low >= high:
                raise InputError(f"min_{kind}, {low:g}, must be below max_{kind}, {high:g}")


@dataclass(frozen=True, eq=False)
class Terrain:
    """Samples of the ground's elevation, in m above sea level. Water depth is negative elevation.

    Scattered samples are three lists of one length. A grid has the axes `x` and `y`, and an `elevation` of
    shape (y, x) with NaN where it has no data. Samples that fill a grid become one.
    """

    x: Array
    y: Array
    elevation: Array
    method: str = ""  # by default `cubic` on a grid, and else `multiquadric`
    power: float = 3.0  # of the distance in `idw`
    width: float | None = None  # m, of an RBF's kernel; by default chosen by validation
    dry: bool = False  # ground below zero is land, so towers stand on it and not at the sea's surface
    limits: TerrainLimits = field(default_factory=TerrainLimits)
    notes: tuple[str, ...] = ()  # what was repaired

    def __post_init__(self) -> None:
        try:
            elevation = np.array(self.elevation, dtype=float)
        except (TypeError, ValueError):
            raise InputError("elevation must be a list or a grid of numbers") from None
        if elevation.ndim == 2:
            self._set_grid(self.x, self.y, elevation)
        else:
            self._set_samples(elevation)
        self.elevation.flags.writeable = False
        for extreme in (np.nanmin(self.elevation), np.nanmax(self.elevation)):
            if not _LOWEST < extreme < _HIGHEST:
                raise InputError(
                    f"no ground lies at {extreme:g} m; if that marks missing data, name it as no_data"
                )
        default = "cubic" if self.is_grid else "multiquadric"
        assign(
            self,
            method=one_of("method", self.method or default, ("idw", *RBF_METHODS, *GRID_METHODS)),
            power=number("power", self.power, above=1, most=10),  # up to 1, each sample is a cusp
            width=None if self.width is None else number("width", self.width, above=0),
        )
        if self.method in GRID_METHODS and not self.is_grid:
            raise InputError(f"the method {self.method} needs a full grid, but these samples are scattered")
        if not isinstance(self.dry, bool):
            raise InputError(f"dry must be true or false, not {self.dry!r}")

    @property
    def is_grid(self) -> bool:
        return self.elevation.ndim == 2

    @cached_property
    def is_submerged(self) -> bool:
        """Whether all of it is under water, so that the flow sees a level surface."""
        return not self.dry and bool(np.nanmax(self.elevation) <= 0)

    @property
    def samples(self) -> tuple[Array, Array, Array]:
        """x, y and elevation as three lists, of a grid too."""
        if not self.is_grid:
            return self.x, self.y, self.elevation
        row, column = np.nonzero(~np.isnan(self.elevation))
        return self.x[column], self.y[row], self.elevation[row, column]

    @cached_property
    def spacing(self) -> float:
        """The usual distance between samples, in m."""
        if self.is_grid:
            return float(min(np.median(np.diff(self.x)), np.median(np.diff(self.y))))
        return math.sqrt(self._hull.area / self.x.size)

    @cached_property
    def extent(self) -> Polygon | MultiPolygon:
        """What the data cover: half a cell around a grid's nodes, or one spacing around the samples' hull."""
        if self.is_grid:
            return footprint(self.x, self.y, ~np.isnan(self.elevation))
        return self._hull.buffer(self.spacing, join_style="mitre", mitre_limit=2)

    @cached_property
    def _hull(self) -> Polygon:
        return shapely.linestrings(self.x, self.y).convex_hull  # far quicker to make than as many points

    def _set_grid(self, x: ArrayLike, y: ArrayLike, elevation: Array) -> None:
        (x, columns), (y, rows) = rising_axis("x", x), rising_axis("y", y)
        if elevation.shape != (y.size, x.size):
            raise InputError(f"elevation has shape {elevation.shape}, but (y, x) is {(y.size, x.size)}")
        if np.count_nonzero(~np.isnan(elevation)) < 3:
            raise InputError("the grid has fewer than 3 nodes with data")
        assign(self, x=x, y=y, elevation=elevation[np.ix_(rows, columns)])

    def _set_samples(self, elevation: Array) -> None:
        x = finite_vector("x", self.x)
        y, elevation = finite_vector("y", self.y, x.size), finite_vector("elevation", elevation, x.size)
        (xs, column), (ys, row) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
        _, first, spot = np.unique(row * xs.size + column, return_index=True, return_inverse=True)
        merged = np.bincount(spot, elevation) / np.bincount(spot)
        if (spread := np.abs(elevation - merged[spot]).max(initial=0)) > 0.01:
            note = f"terrain samples on one spot were averaged, which moved them by up to {spread:.3g} m"
            assign(self, notes=(*self.notes, note))
        if min(xs.size, ys.size) > 1 and merged.size == xs.size * ys.size:
            self._set_grid(xs, ys, merged.reshape(ys.size, xs.size))
            return
        assign(self, x=finite_vector("x", x[first]), y=finite_vector("y", y[first]), elevation=merged)
        if merged.size < 3 or self._hull.area <= 1e-9 * self._hull.length**2:
            raise InputError("the terrain needs 3 or more samples that are not on one line")
