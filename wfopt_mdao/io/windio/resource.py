"""windIO's `wind_resource`: Weibull sectors, a grid of them, bins, or a series."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io import limits
from wfopt_mdao.io.maps.coordinates import refuse_degrees
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.io.wind.times import times_of
from wfopt_mdao.io.windio.nodes import ForeignSection
from wfopt_mdao.io.windio.variables import DEGREES, DENSITY, FRACTION, METRES, SPEED, Variable, read_variable
from wfopt_mdao.plant.climate.times import Times
from wfopt_mdao.plant.climate.turbulence import TurbulenceTable
from wfopt_mdao.plant.resource_grid import ResourceGrid

_WD, _WS, _TI = "wind_direction", "wind_speed", "turbulence_intensity"
_CLIMATE = {"sector_probability": FRACTION, "weibull_a": SPEED, "weibull_k": FRACTION}
_GRID = ("y", "x", "height", _WD)


class Resource:
    def __init__(
        self, node: ForeignSection, hub_height: float, overridden: Collection[str], notes: list[str]
    ) -> None:
        """`overridden` are the keys of a case's `wind`, whose like in the file is left unread."""
        self._node, self._hub_height, self._overridden, self._notes = node, hub_height, overridden, notes
        self._height: float | None = None  # at which a profile of speeds was read

    def read(self, ours: ForeignSection) -> WindData:
        node = self._node
        if "weibull_a" in node or "weibull_k" in node:
            if "probability" in node:
                raise node.error("give probability or a Weibull distribution, not both", "probability")
            is_grid = {"x", "y"} & set(read_variable(node, "weibull_a", SPEED).dims)
            wind = self._grid() if is_grid else self._sectors()
        elif "probability" in node:
            wind = self._bins()
        elif "time" in node:
            wind = self._series()
        else:
            raise node.error("expected probability, or weibull_a and weibull_k, or a series with time")
        wind.options |= self._air(wind.kind == "grid")
        _add_ours(wind, ours)
        return wind

    def _sectors(self) -> WindData:
        directions = self._axis(_WD, DEGREES)
        columns = [self._spread(key, unit, {_WD: directions.size}) for key, unit in _CLIMATE.items()]
        self._note_total(columns[0].sum())
        wind = WindData(self._node, "sectors", (directions, *columns))
        return self._with_weibull_bins(wind, directions)

    def _grid(self) -> WindData:
        grid, fields = _read_grid(self._node, _CLIMATE)
        self._note_total(np.nanmean(fields["sector_probability"].sum(axis=-1)))
        if self._has(_TI) and {"x", "y"} <= {*read_variable(self._node, _TI, FRACTION).dims} <= {*_GRID}:
            grid = _read_grid(self._node, _CLIMATE | {_TI: FRACTION})[0]
        return self._with_weibull_bins(WindData(self._node, "grid", grid=grid), self._axis(_WD, DEGREES))

    def _note_total(self, total: float) -> None:
        if abs(total - 1) > 0.01 and abs(total - 100) > 1:
            self._notes.append(f"sector_probability sums to {total:.4g}; it is normalized to 1")

    def _with_weibull_bins(self, wind: WindData, directions: Array) -> WindData:
        node = self._node
        wind.listed_speeds = speeds = self._axis(_WS, SPEED) if _WS in node else None
        if not self._has(_TI):
            return wind
        given = read_variable(node, _TI, FRACTION) if wind.grid else self._level(_TI, FRACTION)
        if wind.grid and (over := [dim for dim in given.dims if dim in _GRID[:3]]):
            if wind.grid.turbulence_intensity is None:
                self._notes.append(
                    f"{_TI} is averaged over {', '.join(over)}; to be local, it needs x and y, and no {_WS}"
                )
            mean = np.nanmean(given.data, axis=tuple(map(given.dims.index, over)))
            given = Variable(tuple(dim for dim in given.dims if dim not in over), mean)
        with node.located(_TI):
            table = given.along((_WD, _WS))
            by_speed = (
                (speeds if speeds is not None else self._axis(_WS, SPEED)) if _WS in given.dims else 0.0
            )
            columns = np.broadcast_arrays(table, by_speed, directions[:, None] if _WD in given.dims else 0.0)
            wind.turbulence = TurbulenceTable(*(column.ravel() for column in columns))  # type: ignore[arg-type]
        return wind

    def _bins(self) -> WindData:
        node = self._node
        direction, speed = self._level(_WD, DEGREES), self._level(_WS, SPEED)
        sizes = {
            dim: n for each in (direction, speed) for dim, n in zip(each.dims, each.data.shape, strict=True)
        }
        with node.located():
            limits.CONDITIONS.check(np.prod(list(sizes.values()), dtype=float))
        probability = self._spread("probability", FRACTION, sizes)
        covered = set(self._level("probability", FRACTION).dims)
        if "sector_probability" in node and sizes.keys() <= {_WD, _WS}:
            sectors = self._spread("sector_probability", FRACTION, {_WD: direction.data.size})
            probability = self._joint(probability.reshape(sectors.size, -1), sectors).ravel()
            covered.add(_WD)
        for dim in sizes.keys() - covered:
            raise node.error(
                f"it does not say how likely each of the {sizes[dim]} values of {dim} is", "probability"
            )
        node.get("time")  # only labels the rows
        columns = (self._spread(_WD, DEGREES, sizes), self._spread(_WS, SPEED, sizes), probability)
        return self._with_turbulence(WindData(node, "bins", columns), sizes)

    def _joint(self, table: Array, sectors: Array) -> Array:
        """Beside `sector_probability`, a row of the table is the speeds' distribution in that sector."""
        rows = table.sum(axis=1)
        for whole in (1.0, 100.0) if sectors.any() else ():
            if 0.8 < np.median(rows[sectors > 0]) / whole <= rows.max() / whole < 1.01:
                return table / whole * sectors[:, None]
        if np.allclose(rows * sectors.sum(), sectors * rows.sum(), atol=0, rtol=1e-3):
            return table  # it holds the sectors' share already
        cause = "beside sector_probability, each direction's must sum to 1, or to that sector's probability"
        raise self._node.error(f"{cause}, but the first sums to {rows[0]:.4g}", "probability")

    def _series(self) -> WindData:
        node, times = self._node, self._node["time"]
        stamps = times.get("data", ()) if isinstance(times, dict) else times
        sizes = {"time": len(stamps) if isinstance(stamps, list) else np.size(stamps)}
        with node.located("time"):
            limits.CONDITIONS.check(sizes["time"])
        direction = self._spread(node.first(_WD, "direction") or _WD, DEGREES, sizes)
        speed = self._spread(node.first(_WS, "speed") or _WS, SPEED, sizes)
        return self._with_turbulence(
            WindData(node, "series", (direction, speed), times=_times(stamps)), sizes
        )

    def _with_turbulence(self, wind: WindData, sizes: dict[str, int]) -> WindData:
        if self._has(_TI):
            values = self._spread(_TI, FRACTION, sizes)
            if np.count_nonzero(values > 1) > values.size / 2:
                cause = f"it is a fraction, but reaches {np.nanmax(values):.3g}"
                raise self._node.error(f"{cause}; correct it, or set wind.{_TI} in a case file", _TI)
            wind.options[_TI] = values
        return wind

    def _air(self, is_grid: bool) -> dict[str, Any]:
        """The height at which the speeds hold, the shear and the density."""
        node, options, heights = self._node, {}, {}
        if self._height:
            heights["the profile"] = self._height
        elif "height" in node and not is_grid and not np.ptp(given := self._axis("height", METRES)):
            heights["height"] = float(given[0])
        if "reference_height" in node and not self._height:
            heights["reference_height"] = self._constant(node, "reference_height", METRES)
        if "shear" in node:
            options["shear"] = self._constant(shear := node.node("shear"), "alpha", FRACTION)
            heights["shear.h_ref"] = self._constant(shear, "h_ref", METRES)
        if heights and not (is_grid and "height" in node and self._axis("height", METRES).size == 1):
            source, options["height"] = next(iter(heights.items()))
            if len(set(heights.values())) > 1:
                others = ", ".join(list(heights)[1:])
                self._notes.append(
                    f"the wind holds at the {options['height']:g} m of {source}, not at {others}"
                )
        if "density" in node and "air_density" not in self._overridden:
            density = self._level("density", DENSITY).data
            options["air_density"] = float(np.nanmean(density))
            if np.ptp(density):
                self._notes.append(
                    f"the density varies, but its mean is used: {options['air_density']:.4g} kg/m³"
                )
        return options

    def _has(self, key: str) -> bool:
        return key in self._node and key not in self._overridden

    def _constant(self, node: ForeignSection, key: str, unit: tuple[str, str]) -> float:
        given = read_variable(node, key, unit)
        with node.located(key):
            return float(given.data.flat[0] if not np.ptp(given.data) else given.along(()))

    def _axis(self, key: str, unit: tuple[str, str]) -> Array:
        return read_variable(self._node, key, unit).data.ravel()

    def _spread(self, key: str, unit: tuple[str, str], sizes: dict[str, int]) -> Array:
        """A value for each condition, where those are every combination of the dimensions in `sizes`."""
        given = self._level(key, unit)
        for dim, size in zip(given.dims, given.data.shape, strict=True):
            if sizes.get(dim, size) != size:
                raise self._node.error(
                    f"it has {size} values along {dim}, where {sizes[dim]} are needed", key
                )
        with self._node.located(key):
            return np.broadcast_to(given.along(list(sizes)), list(sizes.values())).ravel()

    def _level(self, key: str, unit: tuple[str, str]) -> Variable:
        """A variable, at the hubs' height if it is a profile."""
        node = self._node
        is_series = "time" in node.values and "weibull_a" not in node.values
        given = read_variable(node, key, unit, "time" if is_series else None if key in (_WD, _WS) else _WD)
        if "wind_turbine" in given.dims:
            cause = (
                "a resource for each wind_turbine is not modelled; give one for the site, or a Weibull grid"
            )
            raise node.error(cause, key)
        if "height" not in given.dims:
            return given
        heights, hub = self._axis("height", METRES), self._hub_height
        if not heights.min() <= hub <= heights.max():
            cause = (
                f"the profile spans {heights.min():g} to {heights.max():g} m, but the hubs are at {hub:g} m"
            )
            raise node.error(cause, "height")
        note = f"the wind's profile is read at {hub:g} m, and used at that height alone"
        if note not in self._notes:
            self._notes.append(note)
        if unit is SPEED:
            self._height = hub
        order = np.argsort(heights)
        upper = max(int(np.searchsorted(heights[order], hub)), 1)
        pair = order[upper - 1 : upper + 1]
        low, high = np.moveaxis(given.data, given.dims.index("height"), 0)[pair]
        change = (high - low + 180) % 360 - 180 if unit is DEGREES else high - low
        data = low + change * (hub - heights[pair[0]]) / np.ptp(heights[pair])
        rest = tuple(dim for dim in given.dims if dim != "height")
        return Variable(rest, np.asarray(data % 360 if unit is DEGREES else data))


def _times(stamps: Any) -> Times | None:
    """Only dates count. Plain numbers merely label the rows."""
    listed = np.ravel(stamps)
    return None if listed.dtype.kind in "iuf" else times_of(listed.astype(str).tolist())


def _read_grid(
    node: ForeignSection, units: dict[str, tuple[str, str]], **settings: Any
) -> tuple[ResourceGrid, dict[str, Array]]:
    """The grid, and its fields (y, x, heights, sectors) as they are given."""
    axes = {
        key: read_variable(node, key, DEGREES if key == _WD else METRES).data.ravel()
        for key in _GRID
        if key != "height" or key in node
    }
    shape, fields = [axes[key].size if key in axes else 1 for key in _GRID], {}
    for key, unit in units.items():
        given = read_variable(node, key, unit)
        with node.located(key):
            limits.UNPACKED_BYTES.check(8 * np.prod(shape, dtype=float))
            fields[key] = np.broadcast_to(given.along([*axes]).reshape(_lengths(given, shape)), shape)
    named: dict[str, Any] = {key.replace("sector_probability", "frequency"): v for key, v in fields.items()}
    with node.located():
        refuse_degrees(np.array([[pick(axes["x"]), pick(axes["y"])] for pick in (min, max)]))
        grid = ResourceGrid(axes["x"], axes["y"], axes[_WD], heights=axes.get("height"), **named, **settings)
    return grid, fields


def _lengths(given: Variable, shape: list[int]) -> list[int]:
    return [size if dim in given.dims else 1 for dim, size in zip(_GRID, shape, strict=True)]


def _add_ours(wind: WindData, ours: ForeignSection) -> None:
    wind.options = ours.given("height", "shear", "directions", "speeds") | wind.options
    if "speedups" in ours:
        settings = {"interpolation": ours["interpolation"], "reference_height": ours.get("speedup_height")}
        wind.grid = _read_grid(ours.node("speedups"), {"speedup": FRACTION}, **settings)[0]
    else:
        wind.options |= ours.given("interpolation")
    if "local" in ours and wind.grid:
        node, units = ours.node("local"), {_TI: FRACTION, "inflow": DEGREES, "turning": DEGREES}
        given = {key: unit for key, unit in units.items() if key in node}
        local = _read_grid(node, {"speedup": FRACTION} | given)[0].local_fields
        wind.grid = replace(wind.grid, **local)
    if "turbulence" in ours:
        table = ours.node("turbulence")
        with table.located():
            wind.turbulence = TurbulenceTable(*map(table.vector, ("intensity", "speed", "direction")))  # type: ignore[arg-type]
