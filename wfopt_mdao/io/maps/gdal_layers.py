"""Shapefiles and GeoPackages, through pyogrio.

GDAL picks its driver by a file's content and not by its name, and some drivers open other files or addresses.
So a file reaches it only once its first bytes, and a GeoPackage's schema, show it to be what it says.
"""

import re
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import shapely

from wfopt_mdao.extras import require
from wfopt_mdao.io.containers import open_archive
from wfopt_mdao.io.maps.features import Feature, Layer, simple_parts
from wfopt_mdao.io.text import FileError, located, open_input
from wfopt_mdao.plant.validation import InputError, one_of

_FORMATS = {".shp": ("Shapefile", b"\0\0\x27\x0a"), ".gpkg": ("GeoPackage", b"SQLite format 3\0")}
_SHORTEST_PART = 32  # bytes, the header of a .dbf
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_INDEX = re.compile(r'(?is)CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING (rtree|fts\d)\s*\(.*')
_REACHES_OUT = re.compile(r"(?i)ogr_(geocode|datasource|layer)|gdal_get|load_extension")


def read_gdal_layer(path: Path, layer: str | None, notes: list[str]) -> Layer:
    with located(path):
        pyogrio = require("pyogrio", "gis")
        _check_content(path)
        source = str(path.absolute())
        if source.startswith("/vsi") or pyogrio.util.vsi_path(source) != source:
            raise InputError(
                "GDAL would take this path for an archive or an address; rename it, or its folder"
            )
        failures = pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                names = [name for name, geometry in pyogrio.list_layers(source) if geometry]
                if layer is None and len(names) != 1:
                    raise InputError(f"has {len(names)} layers; name one with `layer`: {', '.join(names)}")
                chosen = names[0] if layer is None else one_of("layer", layer, names)
                about, _, shapes, columns = pyogrio.raw.read(
                    source, layer=chosen, force_2d=True, datetime_as_string=True
                )
            except failures as error:
                raise InputError(f"cannot be read: {str(error).partition('. ')[0]}") from None
    remarks = dict.fromkeys(str(each.message) for each in caught if each.category is RuntimeWarning)
    notes += [f"{path.name}: {remark}" for remark in list(remarks)[:3]]
    if about["encoding"] == "ISO-8859-1":  # GDAL's guess for a Shapefile that names none
        columns = [[_as_utf8(cell) for cell in column] for column in columns]
    features = []
    for row, shape in enumerate(shapely.from_wkb(shapes, on_invalid="fix")):
        properties = {
            name: _value(column[row]) for name, column in zip(about["fields"], columns, strict=True)
        }
        features.append(Feature(f"feature {row + 1}", properties, simple_parts(shape)))
    undefined = re.match(r'(?i)\w+\["undefined', about["crs"] or "")  # a GeoPackage's way to name none
    return Layer(features, None if undefined else about["crs"])


def read_zipped_shapefile(path: Path, layer: str | None, notes: list[str]) -> Layer:
    """Only the Shapefile's own parts are unpacked, into a folder that is then removed."""
    with open_archive(path, "ZIP file") as archive, located(path):
        members = {name.lower(): name for name in archive.namelist() if not name.startswith("__MACOSX")}
        stems = [name[:-4] for key, name in members.items() if key.endswith(".shp")]
        short = [stem.rpartition("/")[2] for stem in stems]
        names = short if len(set(short)) == len(short) else stems
        if not names:
            raise InputError("holds no Shapefile; unpack it, and name the file that holds the layer")
        if layer is None and len(names) > 1:
            raise InputError(f"has {len(names)} layers; name one with `layer`: {', '.join(names)}")
        stem = stems[0 if layer is None else names.index(one_of("layer", layer, names))].lower()
        parts = {end: archive.read(members[stem + end]) for end in _SHAPEFILE if stem + end in members}
    with TemporaryDirectory() as folder:
        safe_stem = re.sub(r"[^\w-]", "_", stem.rpartition("/")[2])[:100] or "layer"
        unpacked = Path(folder, f"{safe_stem}.shp")
        for end, data in parts.items():
            unpacked.with_suffix(end).write_bytes(data)
        try:
            return read_gdal_layer(unpacked, None, notes)
        except FileError as error:
            raise FileError(str(error).replace(str(unpacked), str(path))) from None


def _as_utf8(cell: Any) -> Any:
    """Text that was read as Latin-1. Accented text that is valid UTF-8 is that, and not by chance."""
    try:
        return cell.encode("latin-1").decode() if isinstance(cell, str) else cell
    except UnicodeError:
        return cell


def _value(cell: Any) -> Any:
    return None if cell != cell else cell.item() if hasattr(cell, "item") else cell  # NaN is an empty cell


def _check_content(path: Path) -> None:
    kind, mark = _FORMATS[path.suffix.lower()]
    with open_input(path) as file:
        if not (header := file.read(28)).startswith(mark):
            raise InputError(f"is not a {kind}")
    if kind == "GeoPackage":
        _check_schema(path)
        return
    if 2 * int.from_bytes(header[24:], "big") > path.stat().st_size:  # GDAL would drop the last shapes
        raise InputError("is cut short; copy it again")
    # Without the .dbf, GDAL gives the shapes without their roles, setbacks and types, and says nothing.
    for suffix in (".shx", ".dbf"):
        beside = (path.with_suffix(each) for each in (suffix, suffix.upper()))
        if not any(each.is_file() and each.stat().st_size >= _SHORTEST_PART for each in beside):
            raise InputError(
                f"{path.stem}{suffix} is missing or empty; a Shapefile needs its .shx and .dbf beside it"
            )


def _check_schema(path: Path) -> None:
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
            schema = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
    except sqlite3.Error as error:
        raise InputError(f"is not a GeoPackage: {error}") from None
    if not any(name == "gpkg_contents" for _, name, _, _ in schema):
        raise InputError("is a database, but not a GeoPackage")
    for kind, name, page, sql in schema:
        virtual = kind == "table" and (not page or re.search(r"(?i)\bvirtual\b.*\busing\b", sql, re.DOTALL))
        if (virtual and not _INDEX.fullmatch(sql)) or _REACHES_OUT.search(sql or ""):
            raise InputError(f"its {kind} {name!r} draws on other sources; export the layer to a new file")
