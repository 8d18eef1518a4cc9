"""The wind of another tool's file, under the options of a case's `wind` section."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wfopt_mdao.io import wind_files, winds
from wfopt_mdao.io.resource_grids import read_grid
from wfopt_mdao.io.sections import Section
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.rose import speed_edges
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.turbulence import TurbulenceTable
from wfopt_mdao.plant.validation import Array, number, one_of, whole_number
from wfopt_mdao.plant.wind import FINE, TURBULENCE, WindResource

_INTENSITY = "turbulence_intensity"


@dataclass
class WindData:
    source: Section  # where its faults are placed
    kind: str  # sectors, bins, series, or a grid of climates
    columns: tuple[Array, ...] = ()  # for that kind's constructor of `WindResource`
    options: dict[str, Any] = field(default_factory=dict)  # for the same
    turbulence: TurbulenceTable | None = None
    grid: ResourceGrid | None = None
    listed_speeds: Array | None = None  # beside a Weibull distribution


def imported_wind(data: WindData, top: Section, types: Collection[Turbine], notes: list[str]) -> WindResource:
    section = top.section("wind", ("grid", "mast", "file", *wind_files.FIT_KEYS, *winds._OPTIONS))
    own, turbulence = section.given(*winds._OPTIONS), None if _INTENSITY in section else data.turbulence
    if winds._is_table(own.get(_INTENSITY, 0)):
        del own[_INTENSITY]
        turbulence = winds._turbulence(section, notes)
    options = data.options | own
    with section.located():  # on a stand-in table, so that a bad option is placed in the case file
        number(_INTENSITY, own.get(_INTENSITY, 0))
        WindResource.from_sectors([0], 1, 10, 2, **dict[str, Any](height=1) | own)
    turbulence = turbulence and replace(turbulence, **section.given("interpolation"))
    if not turbulence and _INTENSITY not in options:
        notes.append(f"the wind gives no turbulence intensity, so {TURBULENCE} is assumed")
    if data.kind != "series":
        wind_files.refuse_fit(section)
    if data.kind == "grid":
        assert data.grid
        for key in section.given("grid", "mast"):
            raise section.error("the wind is a resource grid already; remove this key", key)
        _offer_speeds(data, options, winds._speeds(types), notes)
        wind = winds._from_grid(section if own else data.source, data.grid, options, types, notes)
    else:
        wind = _uniform(data, section, options, types, _speedups(data, top, section, notes), notes)
    return wind.with_turbulence(turbulence) if turbulence else wind


def _speedups(data: WindData, top: Section, section: Section, notes: list[str]) -> ResourceGrid | None:
    if "grid" in section:
        return winds._speedups(section, read_grid(top, section, "grid", notes), notes)
    if "mast" in section:
        raise section.error("a mast needs a grid", "mast")
    return data.grid and replace(data.grid, **section.given("interpolation"))


def _uniform(
    data: WindData,
    section: Section,
    options: dict[str, Any],
    types: Collection[Turbine],
    grid: ResourceGrid | None,
    notes: list[str],
) -> WindResource:
    speeds = winds._speeds(types, grid.fields["speedup"] if grid else 1.0)
    make: Any = getattr(WindResource, f"from_{data.kind}")
    if data.kind == "sectors":
        _offer_speeds(data, options, speeds, notes)
        options.setdefault("speeds", speeds)
    elif "fit" in section:
        with section.located():
            one_of("fit", str(section["fit"]).lower(), ["weibull"])
            for count in section.given("sectors").values():
                options["sectors"] = whole_number("sectors", number("sectors", count, most=FINE), least=1)
        make, options = WindResource.from_weibull_fit, {"speeds": speeds} | options
    elif "sectors" in section:
        raise section.error("sectors go with fit: weibull; to bin the series, use directions", "sectors")
    elif data.kind == "series" and options.pop("interpolation", None) and not grid:
        raise section.error("a series is not interpolated; remove this key", "interpolation")
    with data.source.located():
        wind = make(*data.columns, **options)
    hubs = [each.hub_height for each in types]
    if wind.height and not wind.shear and not grid and np.ptp([wind.height, *hubs]) > 1:
        notes.append(f"the wind's speeds at {wind.height:g} m are used at every hub; set wind.shear")
    return wind.with_grid(grid) if grid else wind


def _offer_speeds(data: WindData, options: dict[str, Any], needed: Array, notes: list[str]) -> None:
    """Speeds listed beside a Weibull distribution are its bins, unless they would leave energy out."""
    if data.listed_speeds is None or "speeds" in options:
        return
    low, high = speed_edges(np.unique(data.listed_speeds))[[0, -1]]
    if low <= needed[0] + 0.5 and needed[-1] <= high and data.listed_speeds.size >= needed.size - 1:
        options["speeds"] = data.listed_speeds
    else:
        notes.append("the wind_speed listed is too short or coarse for the turbine, so whole m/s are used")
