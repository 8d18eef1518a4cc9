"""The case file's `terrain` section."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace

import numpy as np
import shapely

from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.maps.source import read_crs
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.reader import TABLE_KEYS, TableFile
from wfopt_mdao.io.terrain.files import read_terrain_file
from wfopt_mdao.plant.lattice import require_area
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain, TerrainLimits
from wfopt_mdao.plant.validation import number, one_of

_OPTIONS = ("method", "power", "width", "dry")
_LIMITS = tuple(field.name for field in fields(TerrainLimits))
TERRAIN_KEYS = ("no_data", *_OPTIONS, *_LIMITS)  # those that apply to a terrain from any source
TERRAIN_FILE_KEYS = ("file", "values", "crs", *TABLE_KEYS, *TERRAIN_KEYS)
_PLATEAU, _FEWEST = 0.1, 100  # a share of the samples, and a count of them, that make a level suspect


def read_terrain(
    top: Section, frame: Frame, site: Site | None, farms: Sequence[Layout], notes: list[str]
) -> tuple[Terrain | None, Site | None]:
    """The terrain, and the site less the ground that its limits rule out."""
    if "terrain" not in top:
        return None, site
    section = top.section("terrain", TERRAIN_FILE_KEYS)
    with section.located():
        values = one_of("values", section["values"], ("elevation", "depth")) if "values" in section else None
    crs, mark = read_crs(section), no_data_mark(section)
    points = [np.column_stack([farm.x, farm.y]) for farm in farms] + (
        [np.reshape(site.bounds, (2, 2))] if site else []
    )
    bounds = np.array([pick(np.vstack(points), axis=0) for pick in (np.min, np.max)]) if points else None
    terrain = read_terrain_file(
        TableFile.of(section), notes, values, crs, frame if frame.crs else Frame.of(site), mark, bounds
    )
    if site:
        with section.located("file"):
            require_area(terrain.extent, "terrain", site.area)
    return apply_terrain(section, terrain, site, notes)


def apply_terrain(
    section: Section, terrain: Terrain, site: Site | None, notes: list[str]
) -> tuple[Terrain, Site | None]:
    """A terrain from any source with the section's settings, and the site within its limits."""
    with section.located():
        limits = TerrainLimits(**section.given(*_LIMITS))
        if section.given(*_LIMITS, *_OPTIONS):
            terrain = replace(terrain, limits=limits, **section.given(*_OPTIONS))
    notes += [*terrain.notes, *_plateau_notes(terrain, site)]
    for key in section.given("min_depth", "max_depth") if np.nanmin(terrain.elevation) >= 0 else ():
        raise section.error("no ground is under water; if the file holds depths, add values: depth", key)
    if limits == TerrainLimits():
        return terrain, site
    if site is None:
        notes.append("the terrain's limits have no effect, as the case has no site")
        return terrain, None
    from wfopt_mdao.geometry.terrain.limits import limited_by_terrain  # brings Numba

    with section.located():
        return terrain, limited_by_terrain(site, terrain)


def no_data_mark(section: Section) -> float | None:
    with section.located("no_data"):
        return number("no_data", section["no_data"]) if "no_data" in section else None


def _plateau_notes(terrain: Terrain, site: Site | None) -> Iterator[str]:
    """Much ground at exactly the highest or lowest value is a fill for missing data, unless at sea level."""
    x, y, z = terrain.samples
    extremes = {z.min(), z.max()}
    if site:
        west, south, east, north = site.bounds
        rows = np.flatnonzero((west <= x) & (x <= east) & (south <= y) & (y <= north))
        rows = rows[:: 1 + rows.size // 10_000]
        z = z[rows[shapely.intersects_xy(site.area, x[rows], y[rows])]]
    for extreme in sorted(extremes - {0}) if len(extremes) > 1 and z.size >= _FEWEST else ():
        if (share := np.mean(z == extreme)) > _PLATEAU:
            level = f"a depth of {-extreme:g} m" if extreme < 0 else f"an elevation of {extreme:g} m"
            yield (
                f"{100 * share:.0f} % of the ground is at exactly {level}, the terrain's extreme; "
                "if that marks missing data, name it as terrain.no_data"
            )
