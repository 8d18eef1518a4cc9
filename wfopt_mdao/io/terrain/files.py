"""Files of elevations or depths: tables, rasters, bare x, y and z, and WAsP resource files."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.maps.coordinates import WGS84, Frame, refuse_degrees
from wfopt_mdao.io.tables.columns import LATITUDE, LONGITUDE, Column, X, Y
from wfopt_mdao.io.tables.reader import TABLE_KEYS, Form, TableFile, is_table, note_unused, read_table
from wfopt_mdao.io.terrain.rasters import read_binary_raster, read_text_raster
from wfopt_mdao.io.text import FileError, kind_of, located, read_text
from wfopt_mdao.io.wind import wrg
from wfopt_mdao.plant.terrain import Terrain

if TYPE_CHECKING:
    from wfopt_mdao.io.terrain.surveys import Survey

ELEVATION = Column("elevation", "elevation elev z altitude groundelevation groundlevel height", X.units)
DEPTH = Column("depth", "depth waterdepth", X.units)
_ON_GLOBE = (LONGITUDE, LATITUDE)
_FORMS = [(*place, value) for place in ((X, Y), _ON_GLOBE) for value in (DEPTH, ELEVATION)]
_FOREIGN = (".img", ".hgt", ".map")
_BARE_ROW = re.compile(r"\s*[-+.\deE]+([ \t]+[-+.\deE]+){2}\s*|\s*[-+.\deE]+(\s*,\s*[-+.\deE]+){2}\s*")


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


def read_terrain_file(
    path: Path | TableFile,
    notes: list[str],
    values: str | None = None,
    crs: str | None = None,
    frame: Frame | None = None,
    no_data: float | None = None,
    bounds: Array | None = None,
) -> Terrain:
    """A table, a raster or a WAsP resource file, brought from `crs` into the case's `frame`.

    `values` is `elevation` or `depth`, for a file that does not say which it holds. Of GeoTIFF and netCDF,
    only the part around `bounds`, the case's two corners, is kept.
    """
    source, frame = path if isinstance(path, TableFile) else TableFile(path), frame or Frame(undecided=True)
    path = source.path
    if survey := _survey(source):
        z, crs = without_mark(survey.x, survey.y, survey.values, no_data, notes)[2], crs or survey.crs
        with located(path):
            x, y, z = replace(survey, values=z, crs=crs).placed(frame.crs, bounds, notes)
        form: Form = (DEPTH,) if survey.is_depth else ()
        crs = frame.crs if crs and frame.crs and bounds is not None else crs
    else:
        x, y, z, form = _samples(source, notes)
        x, y, z = without_mark(x, y, z, no_data, notes)
    if DEPTH in form and values == "elevation":
        raise FileError(path, cause="its column is depth, but terrain.values says elevation")
    if DEPTH in form or values == "depth":
        if np.any(z < 0) and not np.any(z > 0):
            notes.append(f"the depths in {path.name} are all negative, so they are read as elevations")
        else:
            z = -z
    with located(path):
        terrain = Terrain(x, y, z)
        crs = crs or (WGS84 if _ON_GLOBE[0] in form else None)
        if crs is None:
            corners = np.array([[x.min(), y.min()], [x.max(), y.max()]])
            refuse_degrees(corners, f"if so, add crs: {WGS84} to the terrain")
        elif crs != frame.crs:
            x, y, z = terrain.samples
            x, y = frame.convert(np.column_stack([x, y]), crs, notes).T
            terrain = Terrain(x, y, z, notes=terrain.notes)
    return terrain


def _survey(source: TableFile) -> "Survey | None":
    kind = "" if is_table(source.path) else kind_of(source.path)
    if not kind.startswith(("TIFF", "NetCDF")):
        return None
    from wfopt_mdao.io.terrain import surveys  # few cases need it

    source.refuse_keys(kind, ("units", "filter") if kind != "TIFF" else TABLE_KEYS)
    if kind == "TIFF":
        return surveys.read_geotiff(source.path)
    named = source.for_columns((ELEVATION, DEPTH)).columns
    survey = surveys.read_netcdf_grid(source.path, next(iter(named.values()), None))
    return replace(survey, is_depth="depth" in named) if named else survey


def _samples(source: TableFile, notes: list[str]) -> tuple[Array, Array, Array, Form]:
    """x, y and the values, and their columns if they are a table's."""
    path = source.path
    if path.suffix.lower() in _FOREIGN:
        raise FileError(
            path, cause="is of a kind that is not read; export GeoTIFF, an ESRI ASCII grid or x, y, z"
        )
    if path.suffix.lower() in wrg.SUFFIXES:
        source.refuse_keys("a WAsP resource file")
        nodes = wrg.read_nodes(path, [])  # the wind's reader tells its notes
        known = nodes.climate[..., 1].max(axis=1) > 0
        return nodes.x[known], nodes.y[known], nodes.elevation[known], ()
    if not is_table(path):
        if raster := read_binary_raster(path):
            source.refuse_keys("a raster")
            return *raster, ()
        decoding: list[str] = []  # a table is read again, and notes it then
        text = read_text(path, decoding)
        if found := read_text_raster(path, text) or (not source.columns and _bare_columns(path, text)):
            source.refuse_keys("a raster, or a table with no header")
            notes.extend(decoding)
            return *found, (DEPTH,) if "moorpy bathymetry" in text[:200].lower() else ()
    table = read_table(source, _FORMS, notes)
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
