"""Points with attributes: a table of x and y, a table of longitude and latitude, or a GIS layer."""

import re
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import shapely
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.io import limits
from wfopt_mdao.io.maps.coordinates import WGS84, Frame, is_geographic, looks_like_degrees, refuse_degrees
from wfopt_mdao.io.maps.features import Feature
from wfopt_mdao.io.maps.source import SUFFIXES, Source
from wfopt_mdao.io.tables.columns import LATITUDE, LONGITUDE, NAME, TYPE, Column, X, Y
from wfopt_mdao.io.tables.filters import listed
from wfopt_mdao.io.tables.header import candidates
from wfopt_mdao.io.tables.reader import Form, Table, read_table
from wfopt_mdao.io.tables.units import factor_of, plain
from wfopt_mdao.io.text import FileError, located, suffix_of
from wfopt_mdao.plant.validation import InputError

# With the words that spreadsheets write for true and false in the main languages of the field.
_ON = "true t 1 1.0 yes y on wahr vrai sand waar verdadero"
_OFF = "false f 0 0.0 no n off falsch faux falsk onwaar falso"
_SHAPEFILE_NAME = 10  # characters, to which a Shapefile cuts the name of a property
_STATES = dict.fromkeys(_ON.split(), True) | dict.fromkeys(_OFF.split(), False)
# What tells a register's substations and masts from its turbines. ORBIT's are their own substation.
_KIND, _ID = Column("kind", "kind category structure asset assettype power"), Column("id", "id")
_FEEDS = Column("substation_id", "substationid")
_SUBSTATION = re.compile(
    r"(?i)(offshore |onshore )?(sub-?station|transformer|umspannwerk|oss|osp|ohvs)(?![a-z])"
)
_MAST = re.compile(r"(?i)(met(eorological)?[ _-]?)?(mast|tower)(?<!^tower)(?![a-z])|lidar")


@dataclass(frozen=True)
class Positions:
    table: Table
    points: Array  # (P, 2), as the file has them
    crs: str | None  # None: the case's working system

    def within(self, frame: Frame, notes: list[str]) -> Array:
        with located(self.table.path):
            return frame.convert(self.points, self.crs, notes)

    def truths(self, column: Column) -> NDArray[np.bool_] | None:
        """A column of true and false, if the table has it."""
        if (cells := self.table.cells.get(column)) is None:
            return None
        states = [_STATES.get(cell.lower().replace(",", ".")) for cell in cells]
        if None in states:
            cell = cells[row := states.index(None)]
            cause = (
                f"{cell!r} is neither true nor false"
                if plain(cell)
                else "the cell is empty; give true or false"
            )
            raise FileError(self.table.path, self.table.place(column, row), cause)
        return np.array(states)


@dataclass(frozen=True)
class _Attributes(Table):
    places: tuple[str, ...] = ()

    def place(self, column: Column, row: int | np.integer) -> str:
        return f"{self.places[self.lines[row]]}, property {column.name}"


def read_positions(
    source: Source, optional: Form, notes: list[str], kind: str = "", most: limits.Limit = limits.TABLE_ROWS
) -> Positions:
    """`kind` picks the turbines or the substations of a file that has both, as our layout.geojson does."""
    labels = tuple(each for each in (NAME, TYPE, _KIND, _ID, _FEEDS) if kind and each not in optional)
    if suffix_of(source.path) in SUFFIXES:
        found = _from_layer(source, optional + labels, notes, kind or "turbine")
    else:
        found = _from_table(source, optional + labels, notes, most)
    return _of_kind(found, kind, notes) if kind else found


def _of_kind(found: Positions, kind: str, notes: list[str]) -> Positions:
    table = found.table
    words = list(
        zip(
            *(table.cells.get(each, [""] * len(table.lines)) for each in (NAME, TYPE, _KIND, _ID, _FEEDS)),
            strict=True,
        )
    )
    stations = np.array([any(map(_SUBSTATION.match, row[:3])) or row[3] == row[4] != "" for row in words])
    masts = np.array([any(map(_MAST.match, row[:3])) for row in words])
    kept = stations if kind == "substation" else ~(stations | masts)
    if kept.all() or not kept.any():
        return found
    if kind == "turbine":
        names = listed(
            row[0] or f"line {line}" for row, line in compress(zip(words, table.lines, strict=True), ~kept)
        )
        notes.append(f"{table.path.name}: left out as a substation or a mast: {names}")
    return replace(found, table=table.only(kept), points=found.points[kept])


def _from_table(source: Source, optional: Form, notes: list[str], most: limits.Limit) -> Positions:
    if source.layer:
        raise FileError(source.path, cause="is a table, but layer is for GIS files")
    table = read_table(source, [(X, Y), (LONGITUDE, LATITUDE)], notes, optional, most)
    values = replace(table, factors={each: table.factors[each] for each in table.form}).numbers()
    points = np.column_stack([values[column] for column in table.form])
    with located(source.path):
        if table.form[0] is LONGITUDE:
            if source.crs and not is_geographic(source.crs):
                raise InputError("it holds longitude and latitude, but its crs is a map projection")
            return Positions(table, points, source.crs or WGS84)
        if source.crs is None:
            refuse_degrees(points, "name the columns longitude and latitude")
        elif table.factors[X] != 1 or table.factors[Y] != 1:
            raise InputError("its crs sets the unit of x and y, so leave the unit out of their headers")
    return Positions(table, points, source.crs)


def _from_layer(source: Source, optional: Form, notes: list[str], kind: str) -> Positions:
    layer = source.read(notes)
    chosen = list(layer.features)
    if any(each.properties.get("kind") == "turbine" for each in chosen):
        others = [other for other in ("turbine", "cable", "substation") if other != kind]
        if not (chosen := [each for each in chosen if each.properties.get("kind") not in others]):
            raise FileError(source.path, cause=f"has turbines, but no {kind}")
    features = [feature for feature in chosen for _ in feature.parts]
    parts = [part for feature in chosen for part in feature.parts]
    for feature, part in zip(features, parts, strict=True):
        if not isinstance(part, shapely.Point):
            cause = f"expected points, not a {part.geom_type}; choose them with layer or filter"
            raise FileError(source.path, feature.place, cause)
    points = shapely.get_coordinates(parts)
    degrees = looks_like_degrees(points) and np.abs(points[:, 1]).max() <= 90
    return Positions(
        _attributes(source, features, optional), points, layer.crs or (WGS84 if degrees else None)
    )


def _attributes(source: Source, features: list[Feature], optional: Form) -> Table:
    """The features' properties, as a table with a row for each."""
    keys = dict.fromkeys(
        key for each in features for key, value in each.properties.items() if value not in (None, "")
    )
    cells, factors, used, names = {}, {}, set(), list(keys)
    source = source.for_columns(optional)
    for column in optional:
        found = [names[index] for index in candidates(column, names, source)]
        if column.name not in source.columns:
            found = found or [key for key in names if _is_cut_short(column, key)]
        elif source.columns[column.name] and not found:
            raise source.error(
                f"no property is {source.columns[column.name]!r}; there is {listed(names, 40)}", "columns"
            )
        if not found:
            continue
        used.add(key := next((key for key in found if plain(key) == column.name), found[0]))
        values = (feature.properties.get(key) for feature in features)
        cells[column] = ["" if value is None else str(value).strip() for value in values]
        if column.units:
            unit = source.units.get(column.name, column.unit_of(key))
            if (factor := factor_of(unit, column.units)) is None:
                raise FileError(source.path, f"property {key}", f"unknown unit {unit!r}")
            factors[column] = factor
    # A property that chose the features, or that repeats a coordinate, is not lost.
    filtered = {plain(name) for name in source.filter} | {"folder"}
    if all(each.properties.get("kind") in ("turbine", "substation") for each in features):
        filtered.add("kind")
    unused = [
        key
        for key in keys
        if key not in used
        and plain(key) not in filtered
        and all(axis.unit_in(key) is None for axis in (X, Y, LONGITUDE, LATITUDE))
    ]
    places = tuple(feature.place for feature in features)
    return _Attributes(
        source.path, (), ",", list(range(len(features))), cells, factors, unused, places, source=source
    )


def _is_cut_short(column: Column, key: str) -> bool:
    """Whether `key` is the column's name as a Shapefile keeps it, such as `turbine_ty`."""
    is_cut = len(key) == _SHAPEFILE_NAME and len(plain(key)) >= _SHAPEFILE_NAME - 2
    return is_cut and any(each.startswith(plain(key)) for each in column.spellings.split())
