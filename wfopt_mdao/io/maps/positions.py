"""Points with attributes: a table of x and y, a table of longitude and latitude, or a GIS layer."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from wfopt_mdao.io.maps.coordinates import WGS84, Frame, is_geographic, looks_like_degrees, refuse_degrees
from wfopt_mdao.io.maps.features import Feature
from wfopt_mdao.io.maps.source import SUFFIXES, Source
from wfopt_mdao.io.tables.columns import LATITUDE, LONGITUDE, Column, X, Y, plain
from wfopt_mdao.io.tables.reader import Form, Table, read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.validation import Array, InputError

# With the words that spreadsheets write for true and false in the main languages of the field.
_ON = "true t 1 1.0 yes y on wahr vrai sand waar verdadero"
_OFF = "false f 0 0.0 no n off falsch faux falsk onwaar falso"
_SHAPEFILE_NAME = 10  # characters, to which a Shapefile cuts the name of a property
_STATES = dict.fromkeys(_ON.split(), True) | dict.fromkeys(_OFF.split(), False)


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
        return f"{self.places[row]}, property {column.name}"


def read_positions(source: Source, optional: Form, notes: list[str], kind: str = "turbine") -> Positions:
    """`kind` picks the turbines or the substations of a layer that has both, as our layout.geojson does."""
    if source.path.suffix.lower() in SUFFIXES:
        return _from_layer(source, optional, notes, kind)
    if source.layer or source.filter:
        raise FileError(source.path, cause="is a table, but layer and filter are for GIS files")
    table = read_table(source.path, [(X, Y), (LONGITUDE, LATITUDE)], notes, optional)
    values = table.numbers(blank=optional)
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
    cells, factors, used = {}, {}, set()
    for column in optional:
        units = {key: unit for key in keys if (unit := _unit_in(column, key)) is not None}
        if not units:
            continue
        key = next((key for key in units if plain(key) == column.name), next(iter(units)))
        used.add(key)
        values = (feature.properties.get(key) for feature in features)
        cells[column] = ["" if value is None else str(value).strip() for value in values]
        if column.units:
            if units[key] not in column.units:
                raise FileError(source.path, f"property {key}", f"unknown unit {units[key]!r}")
            factors[column] = column.units[units[key]]
    # A property that chose the features, or that repeats a coordinate, is not lost.
    filtered = {plain(name) for name in source.filter}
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
    return _Attributes(source.path, (), ",", list(range(len(features))), cells, factors, unused, places)


def _unit_in(column: Column, key: str) -> str | None:
    """As `column.unit_in`, and also for a name that was cut short, such as `turbine_ty`."""
    if (unit := column.unit_in(key)) is not None:
        return unit
    is_cut = len(key) == _SHAPEFILE_NAME and len(plain(key)) >= _SHAPEFILE_NAME - 2
    return "" if is_cut and any(each.startswith(plain(key)) for each in column.spellings.split()) else None
