"""The case file's `receptors`, `noise`, `flicker` and `suitability`."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.case.economics import read_figures
from wfopt_mdao.io.maps.coordinates import Frame, GlobePoint
from wfopt_mdao.io.maps.positions import read_positions
from wfopt_mdao.io.maps.source import SOURCE_KEYS, Source
from wfopt_mdao.io.sections import Section, fraction
from wfopt_mdao.io.tables import columns
from wfopt_mdao.io.tables.columns import Column
from wfopt_mdao.io.tables.filters import listed
from wfopt_mdao.io.tables.reader import note_unused
from wfopt_mdao.io.turbines.design import CLASS_KEYS, DECIBELS, read_class
from wfopt_mdao.plant.siting import FlickerRules, NoiseRules, Receptors, Suitability
from wfopt_mdao.plant.terrain import Terrain

_HOURS = dict.fromkeys(("", "h", "hours", "hyr", "hyear", "hoursperyear", "ha"), 1.0)
_OWN = (
    Column("height", "height receptorheight heightaboveground", columns.Z.units, 0, 300),
    Column("elevation", "elevation groundelevation groundlevel altitude", columns.Z.units, -500, 9000),
    Column("noise_limit", "noiselimit soundlimit daylimit daynoiselimit", DECIBELS, 10, 100),
    Column("night_noise_limit", "nightnoiselimit nightlimit noiselimitnight", DECIBELS, 10, 100),
    Column("flicker_limit", "flickerlimit shadowlimit shadowflickerlimit", _HOURS, 0, 4380),
)
_NAME = replace(columns.NAME, spellings="name id label receptor house address")
SUITABILITY_KEYS = (*CLASS_KEYS, "woehler", "turbulence_spread", "max_inflow", "large_farm")
_FARTHEST = 5e4  # m from the farm; what lies beyond is in other coordinates


def read_siting(
    top: Section,
    frame: Frame,
    middle: Array | None,
    place: GlobePoint | None,
    terrain: Terrain | None,
    notes: list[str],
) -> dict[str, Any]:
    """Those fields of a `Case`. A receptor's own limit brings its rule with it, even without that section."""
    found: dict[str, Any] = {}
    if "receptors" in top:
        found["receptors"] = _receptors(top.section("receptors", SOURCE_KEYS), frame, middle, terrain, notes)
    own = found["receptors"].own if found else {}
    if "noise" in top or own.keys() & {"noise_limit", "night_noise_limit"}:
        found["noise"] = read_figures(top, "noise", NoiseRules)
    if "flicker" in top or "flicker_limit" in own:
        found["flicker"] = rules = read_figures(top, "flicker", FlickerRules)
        if place and rules.latitude is None:
            found["flicker"] = replace(rules, latitude=place.latitude, convergence=place.convergence)
    if list(found) == ["receptors"]:
        notes.append("the receptors have no effect, as the case has neither noise nor flicker")
    if "suitability" in top:
        section = top.section("suitability", SUITABILITY_KEYS)
        given = {
            key: fraction(value) for key, value in section.given(*SUITABILITY_KEYS[len(CLASS_KEYS) :]).items()
        }
        with section.located():
            found["suitability"] = Suitability(wind_class=read_class(section), **given)
    return found


def _receptors(
    section: Section, frame: Frame, middle: Array | None, terrain: Terrain | None, notes: list[str]
) -> Receptors:
    given = read_positions(Source.of(section), (_NAME, *_OWN), notes)
    table, (x, y) = given.table, given.within(frame, notes).T
    note_unused(table.path, table.unused, notes)
    values = replace(
        table, factors={each: table.factors[each] for each in _OWN if each in table.factors}
    ).numbers(blank=_OWN)
    names = tuple(name or str(row) for row, name in enumerate(table.cells.get(_NAME, ()), 1))
    receptors = Receptors(x, y, names, {column.name: each for column, each in values.items()})
    if middle is not None and (far := np.hypot(x - middle[0], y - middle[1])).min() > _FARTHEST:
        raise section.error(
            f"the nearest is {far.min() / 1e3:,.0f} km from the farm; is the file in another crs?", "file"
        )
    if terrain is None and "elevation" in receptors.own:
        notes.append(
            "the receptors' elevation is not used, as the case has no terrain to give the turbines theirs"
        )
    if terrain and not terrain.is_submerged:
        unknown = ~shapely.intersects_xy(terrain.extent, x, y) & np.isnan(receptors.each("elevation", None))
        if unknown.any():
            outside = listed(np.array(receptors.names)[unknown].tolist())
            notes.append(
                f"the terrain does not reach the receptors {outside}, so its edge is continued; "
                f"or give a column elevation"
            )
    return receptors
