"""Polygons from a table of their corners, as tenders publish them."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import shapely

from wfopt_mdao.io.maps.coordinates import WGS84
from wfopt_mdao.io.maps.features import Feature, Layer
from wfopt_mdao.io.tables.columns import LATITUDE, LONGITUDE, Column, Named, X, Y
from wfopt_mdao.io.tables.reader import Table, TableFile, note_unused, read_blocks
from wfopt_mdao.io.text import FileError

_POLYGON = Column("polygon", "polygon parcel zone shape")
_ROLE = Column("role", "role")
_FORMS = [(X, Y), (LONGITUDE, LATITUDE)]
_SHARED = 0.01  # of a polygon's area; less is the rounding of a common edge


def read_corners(source: TableFile, notes: list[str]) -> Layer:
    """A feature for each titled block, or for each value of the column `polygon`. That is its `name`."""
    path, blocks = source.path, read_blocks(source, _FORMS, notes, optional=(_POLYGON, _ROLE))
    first = next(iter(blocks.values()))
    note_unused(path, first.unused, notes)
    if len(blocks) == 1 and _POLYGON not in first.cells and "polygon" not in source.columns:
        _refuse_unparted(source, first, notes)
    features = [feature for title, table in blocks.items() for feature in _features(title, table)]
    if len(features) == 1 and _POLYGON not in first.cells:
        notes.append(f"{path.name}: its {len(first.lines)} rows are read as the corners of one polygon")
    return Layer(features, WGS84 if first.form[0] is LONGITUDE else None)


def _refuse_unparted(source: TableFile, table: Table, notes: list[str]) -> None:
    """Refuse one outline from rows that another column parts into several, by a label or by counting anew."""
    others = tuple(
        Named(f"other {k}", header)
        for k, header in enumerate(dict.fromkeys(table.unused))
        if table.unused.count(header) == 1
    )
    keys = {key: value for key, value in source.columns.items() if key != "role"}
    found = (
        next(iter(read_blocks(replace(source, columns=keys), _FORMS, [], others).values()))
        if others
        else table
    )
    for column in (column for column in others if column in found.cells):
        cells = found.cells[column]
        filled = [row for row, cell in enumerate(cells) if cell]  # merged cells leave all but the first empty
        runs = np.diff([*(next(rows) for _, rows in groupby(filled, cells.__getitem__)), len(cells)])
        starts = [row for row, cell in enumerate(cells) if cell == cells[0]]
        counts_anew = (
            len(starts) > 1
            and cells[0]
            and np.diff([*starts, len(cells)]).min() >= 3
            and len(set(cells)) >= 3
        )
        if len(runs) > 1 and min(runs) >= 3:
            remedy = (
                f"if so, {source.advice(columns={'polygon': column.spellings})} (or false, for one polygon)"
            )
            raise FileError(
                source.path, cause=f"{column.spellings!r} seems to part {len(runs)} polygons; {remedy}"
            )
        if counts_anew and cells[starts[1] + 1] == cells[1]:
            cause = f"{column.spellings!r} counts anew, as for another polygon; part them by a column polygon"
            remedy = source.advice(columns={"polygon": False})
            raise FileError(
                source.path, f"line {found.lines[starts[1]]}", f"{cause}, or for one polygon, {remedy}"
            )
    gaps = np.flatnonzero(np.diff(table.lines) > 1) + 1
    if gaps.size and np.diff([0, *gaps, len(table.lines)]).min() >= 3:
        notes.append(f"{source.path.name}: empty lines do not part polygons; a column polygon does")


def refuse_nested(path: Path, features: list[Feature]) -> None:
    """Without roles, a polygon that covers part of another may be a hole, a parcel or the whole zone."""
    if any(feature.get("role") for feature in features):
        return
    shapes = np.array([feature.parts[0] for feature in features], dtype=object)
    for i, j in shapely.STRtree(shapes).query(shapes, "intersects").T:
        if i < j and shapes[i].intersection(shapes[j]).area > _SHARED * min(shapes[i].area, shapes[j].area):
            one, other = (features[k].get("name") for k in (i, j))
            names = ", ".join(repr(feature.get("name")) for feature in features[:8])
            remedy = "pick some in a layer, by filter: {name: [...]}, or add a column role"
            raise FileError(path, cause=f"of its polygons ({names}), {one!r} overlaps {other!r}; {remedy}")


def _features(title: str, table: Table) -> list[Feature]:
    values = table.numbers()
    points = np.column_stack([values[column] for column in table.form])
    rows: dict[str, list[int]] = {}
    name = title
    for row, cell in enumerate(table.cells.get(_POLYGON, [""] * len(points))):
        name = cell or name  # merged cells leave all but the first empty
        rows.setdefault(name, []).append(row)
    features = []
    for name, own in rows.items():
        place = f"line {table.lines[own[0]]} ({name})"
        roles = {table.cells[_ROLE][row].lower() for row in own} - {""} if _ROLE in table.cells else set()
        if len(roles) > 1:
            raise FileError(table.path, place, "one polygon has two roles; part them by a column polygon")
        kind = {1: shapely.Point, 2: shapely.LineString}.get(len(own), shapely.Polygon)
        if not (shape := kind(points[own])).is_valid:
            cause = (
                "the outline crosses itself; list the corners in order, and part polygons by a column polygon"
            )
            raise FileError(table.path, place, cause)
        features.append(Feature(place, {"name": name, "role": next(iter(roles), None)}, [shape]))
    return features
