"""The case file's `terrain` section, and the files that it may name."""

import re
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from wfopt_mdao.io import wrg
from wfopt_mdao.io.columns import Column, X, Y
from wfopt_mdao.io.coordinates import refuse_degrees
from wfopt_mdao.io.rasters import read_binary_raster, read_text_raster
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables import note_unused, read_table
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.lattice import require_area
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain, TerrainLimits
from wfopt_mdao.plant.validation import Array, one_of

ELEVATION = Column("elevation", "elevation elev z altitude groundelevation groundlevel height", X.units)
DEPTH = Column("depth", "depth waterdepth", X.units)
_OPTIONS = ("method", "power", "width", "dry")
_LIMITS = tuple(field.name for field in fields(TerrainLimits))
_FOREIGN = (".tif", ".tiff", ".nc", ".img", ".hgt", ".map")
_BARE_ROW = re.compile(r"\s*[-+.\deE]+([ \t]+[-+.\deE]+){2}\s*|\s*[-+.\deE]+(\s*,\s*[-+.\deE]+){2}\s*")


def read_terrain(top: Section, site: Site | None, notes: list[str]) -> tuple[Terrain | None, Site | None]:
    """The terrain, and the site less the ground that its limits rule out."""
    if "terrain" not in top:
        return None, site
    section = top.section("terrain", ("file", "values", *_OPTIONS, *_LIMITS))
    with section.located():
        limits = TerrainLimits(**section.given(*_LIMITS))
        values = one_of("values", section["values"], ("elevation", "depth")) if "values" in section else None
    path = section.file("file")
    terrain = read_terrain_file(path, notes, values)
    with section.located():
        terrain = replace(terrain, limits=limits, **section.given(*_OPTIONS))
    notes.extend(terrain.notes)
    for key in section.given("min_depth", "max_depth") if np.nanmin(terrain.elevation) >= 0 else ():
        raise section.error(
            f"no ground in {path.name} is under water; if it holds depths, add values: depth", key
        )
    if site is None:
        if limits != TerrainLimits():
            notes.append("the terrain's limits have no effect, as the case has no site")
        return terrain, None
    with section.located("file"):
        require_area(terrain.extent, "terrain", site.area)
    if limits == TerrainLimits():
        return terrain, site
    from wfopt_mdao.geometry.terrain.limits import limit_site  # brings the boundaries' kernels

    with section.located():
        return terrain, limit_site(site, terrain)


def read_terrain_file(path: Path, notes: list[str], values: str | None = None) -> Terrain:
    """A table, a raster or a WAsP resource file. `values` is `elevation` or `depth`, where no header says."""
    x, y, z, named = _samples(path, notes)
    if named and values not in (None, named):
        if named == "depth":
            raise FileError(path, cause="its column is depth, but terrain.values says elevation")
        named = None  # a column such as z may hold either
    if (named or values) == "depth":
        if np.any(z < 0) and not np.any(z > 0):
            notes.append(f"the depths in {path.name} are all negative, so they are read as elevations")
        else:
            z = -z
    with located(path):
        terrain = Terrain(x, y, z)
        refuse_degrees(np.array([[x.min(), y.min()], [x.max(), y.max()]]))
    return terrain


def _samples(path: Path, notes: list[str]) -> tuple[Array, Array, Array, str | None]:
    """x, y and the values, and what their header calls them."""
    if path.suffix.lower() in _FOREIGN:
        raise FileError(path, cause="is of a kind that is not read; export an ESRI ASCII grid or x, y, z")
    if path.suffix.lower() in wrg.SUFFIXES:
        nodes = wrg.read_nodes(path, [])  # the wind's reader tells its notes
        known = nodes.climate[..., 1].max(axis=1) > 0
        return nodes.x[known], nodes.y[known], nodes.elevation[known], "elevation"
    if raster := read_binary_raster(path):
        return *raster, None
    text = read_text(path, decoding := [])
    if found := read_text_raster(path, text) or _bare_columns(path, text):
        notes.extend(decoding)
        return *found, None
    table = read_table(path, [(X, Y, DEPTH), (X, Y, ELEVATION)], notes)
    note_unused(path, table.unused, notes)
    x, y, z = table.numbers(blank=table.form[2:]).values()
    if (empty := np.isnan(z)).any():
        notes.append(
            f"{path.name}: {empty.sum()} of {z.size} rows have no {table.form[2].name}, and are dropped"
        )
    return x[~empty], y[~empty], z[~empty], table.form[2].name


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
