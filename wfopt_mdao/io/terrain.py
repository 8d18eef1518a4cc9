"""The case file's `terrain` section, and the files that it may name."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import shapely

from wfopt_mdao.io import wrg
from wfopt_mdao.io.gis import read_crs
from wfopt_mdao.io.maps.coordinates import WGS84, Frame, refuse_degrees
from wfopt_mdao.io.rasters import read_binary_raster, read_text_raster
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.columns import LATITUDE, LONGITUDE, Column, X, Y
from wfopt_mdao.io.tables.reader import Form, is_table, note_unused, read_table
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.lattice import require_area
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain, TerrainLimits
from wfopt_mdao.plant.validation import Array, number, one_of

ELEVATION = Column("elevation", "elevation elev z altitude groundelevation groundlevel height", X.units)
DEPTH = Column("depth", "depth waterdepth", X.units)
_ON_GLOBE = (LONGITUDE, LATITUDE)
_FORMS = [(*place, value) for place in ((X, Y), _ON_GLOBE) for value in (DEPTH, ELEVATION)]
_OPTIONS = ("method", "power", "width", "dry")
_LIMITS = tuple(field.name for field in fields(TerrainLimits))
TERRAIN_KEYS = ("no_data", *_OPTIONS, *_LIMITS)  # those that apply to a terrain from any source
_PLATEAU, _FEWEST = 0.1, 100  # a share of the samples, and a count of them, that make a level suspect
_FOREIGN = (".tif", ".tiff", ".nc", ".img", ".hgt", ".map")
_BARE_ROW = re.compile(r"\s*[-+.\deE]+([ \t]+[-+.\deE]+){2}\s*|\s*[-+.\deE]+(\s*,\s*[-+.\deE]+){2}\s*")


def read_terrain(top: Section, site: Site | None, notes: list[str]) -> tuple[Terrain | None, Site | None]:
    """The terrain, and the site less the ground that its limits rule out."""
    if "terrain" not in top:
        return None, site
    section = top.section("terrain", ("file", "values", "crs", *TERRAIN_KEYS))
    with section.located():
        values = one_of("values", section["values"], ("elevation", "depth")) if "values" in section else None
    crs, mark = read_crs(section), no_data_mark(section)
    terrain = read_terrain_file(section.file("file"), notes, values, crs, Frame.of(site), mark)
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
    from wfopt_mdao.geometry.terrain.limits import limit_site  # brings the boundaries' kernels

    with section.located():
        return terrain, limit_site(site, terrain)


def no_data_mark(section: Section) -> float | None:
    with section.located("no_data"):
        return number("no_data", section["no_data"]) if "no_data" in section else None


def without_mark(
    x: Array, y: Array, values: Array, mark: float | None, notes: list[str]
) -> tuple[Array, Array, Array]:
    """Where a value is `mark`, a grid gets a hole and scattered samples lose one."""
    if mark is None:
        return x, y, values
    if not (missing := np.isclose(values, mark, rtol=1e-6)).any():  # a file may be of single precision
        notes.append(f"terrain.no_data has no effect, as no value in the file is {mark:g}")
    if values.ndim == 2:
        return x, y, np.where(missing, np.nan, values)
    return x[~missing], y[~missing], values[~missing]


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


def read_terrain_file(
    path: Path,
    notes: list[str],
    values: str | None = None,
    crs: str | None = None,
    frame: Frame | None = None,
    no_data: float | None = None,
) -> Terrain:
    """A table, a raster or a WAsP resource file, brought from `crs` into the case's `frame`.

    `values` is `elevation` or `depth`, for a file that does not say which it holds.
    """
    x, y, z, form = _samples(path, notes)
    x, y, z = without_mark(x, y, z, no_data, notes)
    if DEPTH in form and values == "elevation":
        raise FileError(path, cause="its column is depth, but terrain.values says elevation")
    if DEPTH in form or values == "depth":
        if np.any(z < 0) and not np.any(z > 0):
            notes.append(f"the depths in {path.name} are all negative, so they are read as elevations")
        else:
            z = -z
    with located(path):
        terrain, frame = Terrain(x, y, z), frame or Frame(undecided=True)
        crs = crs or (WGS84 if _ON_GLOBE[0] in form else None)
        if crs is None:
            corners = np.array([[x.min(), y.min()], [x.max(), y.max()]])
            refuse_degrees(corners, f"if so, add crs: {WGS84} to the terrain")
        elif crs != frame.crs:
            x, y, z = terrain.samples
            x, y = frame.convert(np.column_stack([x, y]), crs, notes).T
            terrain = Terrain(x, y, z, notes=terrain.notes)
    return terrain


def _samples(path: Path, notes: list[str]) -> tuple[Array, Array, Array, Form]:
    """x, y and the values, and their columns if they are a table's."""
    if path.suffix.lower() in _FOREIGN:
        raise FileError(path, cause="is of a kind that is not read; export an ESRI ASCII grid or x, y, z")
    if path.suffix.lower() in wrg.SUFFIXES:
        nodes = wrg.read_nodes(path, [])  # the wind's reader tells its notes
        known = nodes.climate[..., 1].max(axis=1) > 0
        return nodes.x[known], nodes.y[known], nodes.elevation[known], ()
    if not is_table(path):
        if raster := read_binary_raster(path):
            return *raster, ()
        decoding: list[str] = []  # a table is read again, and notes it then
        text = read_text(path, decoding)
        if found := read_text_raster(path, text) or _bare_columns(path, text):
            notes.extend(decoding)
            return *found, ()
    table = read_table(path, _FORMS, notes)
    note_unused(path, table.unused, notes)
    x, y, z = table.numbers(blank=table.form[2:]).values()
    if (empty := np.isnan(z)).any():
        notes.append(
            f"{path.name}: dropped {empty.sum()} of {z.size} rows, which have no {table.form[2].name}"
        )
    return x[~empty], y[~empty], z[~empty], table.form


def _bare_columns(path: Path, text: str) -> tuple[Array, Array, Array] | None:
    """x, y and z without a header, as in an `.xyz` file; or None for any other text."""
    rows = [(k, line) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not _BARE_ROW.fullmatch(rows[0][1]):
        return None
    separator = "," if "," in rows[0][1] else None
    table = np.empty((3, len(rows)))
    for column, (k, line) in enumerate(rows):
        try:
            x, y, z = map(float, line.split(separator))
        except ValueError:
            raise FileError(path, f"line {k}", f"expected x, y and z, not {line.strip()[:40]!r}") from None
        table[:, column] = x, y, z
    return table[0], table[1], table[2]
