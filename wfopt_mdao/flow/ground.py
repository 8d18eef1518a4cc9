"""What a place gives a turbine: the ground's elevation, and its own wind from a resource grid.

Such quantities are looked up before the equations run, with their slopes. A slot `q` comes with `q by x`,
`q by y` and so on, and `_read` joins them, so that every derivative of the flow passes through them.
"""

from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.expression import TINY, Value, sloped
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.wind import WindResource

Fields = Callable[[str], Value]  # a turbine's or a condition's quantities, by name
_AXES = ("x", "y", "height")
_NEVER = 1e-80  # a probability too small to divide by


class Ground:
    """A case's terrain and resource grid, as terms of the flow's equations."""

    def __init__(self, case: Case) -> None:
        self._terrain = case.terrain if case.terrain and not case.terrain.is_submerged else None
        self.grid = grid = case.wind.grid
        self.has_relief = self._terrain is not None and case.wake.terrain == "level"
        self.has_weights = case.wind.has_local_climates
        self._axes = _AXES if grid and grid.has_profile else _AXES[:2]
        # The slots of shape (turbines, sectors), which are interpolated to each condition's direction.
        self.by_sector = tuple(s for name in (grid.fields if grid else ()) for s in _slots(name, self._axes))
        self.conditions = _conditions(grid, case.wind) if grid else {}

    def at(self, x: Array, y: Array, height: Array) -> dict[str, Array]:
        """The slots of turbines or points, in the user's coordinates and at a height above the ground."""
        found: dict[str, Array] = {}
        if self._terrain and self.has_relief:
            from wfopt_mdao.geometry.terrain import surface_of  # flat ground needs none of it

            found |= zip(_slots("elevation", _AXES[:2]), surface_of(self._terrain).base(x, y), strict=True)
        if self.grid:
            from wfopt_mdao.geometry.terrain.resource import resource_at

            fields = resource_at(self.grid, x, y, height)
            if self.has_weights:
                fields["frequency"] /= _widths(self.grid)
            for name, field in fields.items():
                found |= zip(_slots(name, self._axes), field, strict=False)
        return found

    def covers(self, x: Array, y: Array) -> NDArray[np.bool_]:
        """Whether the data that the flow needs reach each point."""
        inside = np.ones(x.shape, dtype=bool)
        for extent in [data.extent for data in (self._terrain, self.grid) if data]:
            shapely.prepare(extent)
            inside &= shapely.intersects_xy(extent, x, y)
        return inside

    def by_condition(self, slots: dict[str, Array], some: slice = slice(None)) -> dict[str, Array]:
        """The same slots, with those by sector as (turbines, conditions)."""
        if not self.grid:
            return slots
        before, share = self.conditions["sector"][some].astype(int), self.conditions["sector share"][some]
        after = (before + 1) % self.grid.direction.size
        tables = {name: slots[name] for name in self.by_sector}
        return slots | {name: (1 - share) * v[:, before] + share * v[:, after] for name, v in tables.items()}

    def elevation(self, turbine: Fields) -> Value:
        """Of the tower's foot, or of the sea's surface around it, in m."""
        return _read(turbine, "elevation", _AXES[:2])

    def speedup(self, turbine: Fields, condition: Fields) -> Value:
        """A turbine's ambient speed over the condition's."""
        if self.has_weights:
            return _read(turbine, "weibull_a", self._axes) / condition("mean weibull_a")
        return _read(turbine, "speedup", self._axes) if self.grid else 1.0

    def turbulence(self, turbine: Fields, condition: Fields) -> Value:
        """The ambient intensity at a turbine."""
        if self.grid is None or self.grid.turbulence_intensity is None:
            return condition("wind_turbulence")
        return _read(turbine, "turbulence_intensity", self._axes)

    def veer(self, turbine: Fields) -> Value:
        """How far the wind at a turbine heads to the right of the condition's, for each m downwind."""
        if self.grid is None or self.grid.turning is None:
            return 0.0
        return np.tan(np.radians(_read(turbine, "turning", self._axes)))

    def weight(self, turbine: Fields, condition: Fields) -> Value:
        """A condition's probability at a turbine over that in the mean climate.

        The speed-up is the ratio of the Weibull scales, so the edges of a bin, over the scale, are the same
        at every turbine. Only its k and the sector's frequency are its own.
        """
        if not self.has_weights:
            return 1.0
        frequency, shape = (_read(turbine, name, self._axes) for name in ("frequency", "weibull_k"))
        return frequency * _bin(shape, condition) * condition("inverse mean probability")


def _slots(name: str, axes: tuple[str, ...]) -> tuple[str, ...]:
    return name, *(f"{name} by {axis}" for axis in axes)


def _read(turbine: Fields, name: str, axes: tuple[str, ...]) -> Value:
    """A quantity that was looked up, with the derivatives that came with it."""
    return sloped(turbine(name), *((turbine(axis), turbine(f"{name} by {axis}")) for axis in axes))


def _bin(shape: Value, condition: Fields) -> Value:
    """The probability of a condition's bin of speed, under a Weibull distribution of this k."""
    low, high = (np.exp(-np.exp(shape * condition(f"log {edge} edge"))) for edge in ("lower", "upper"))
    return low - high


def _widths(grid: ResourceGrid) -> Array:
    return np.diff(rose.sector_edges(grid.direction))


def _conditions(grid: ResourceGrid, wind: WindResource) -> dict[str, Array]:
    # Under a smooth rose, a place keeps its own energy only if its values hold through each sector.
    rule = "linear" if grid.interpolation == "linear" else "nearest"
    before, share = rose.between(grid.direction, wind.direction, rule)
    before %= grid.direction.size
    found = {"sector": before.astype(float), "sector share": share}
    if grid.is_climate:
        frequency, *weibull = grid.mean_climate
        density, scale, shape = (
            (1 - share) * values[before] + share * values[(before + 1) % values.size]
            for values in (frequency / _widths(grid), *weibull)
        )
        speeds, column = np.unique(wind.speed, return_inverse=True)
        edges = np.maximum(rose.speed_edges(speeds), TINY)
        found["mean weibull_a"] = scale
        found["log lower edge"], found["log upper edge"] = np.log(edges[[column, column + 1]] / scale)
        probability = density * _bin(shape, found.__getitem__)
        found["inverse mean probability"] = (probability > _NEVER) / np.maximum(probability, _NEVER)
    return found
