"""Polygons from a table of their corners, as tenders publish them."""

from pathlib import Path

import numpy as np
import shapely

from wfopt_mdao.io.maps.coordinates import WGS84
from wfopt_mdao.io.maps.features import Feature, Layer
from wfopt_mdao.io.tables.columns import LATITUDE, LONGITUDE, Column, X, Y
from wfopt_mdao.io.tables.reader import Table, note_unused, read_blocks
from wfopt_mdao.io.text import FileError

_POLYGON = Column("polygon", "polygon parcel zone shape")
_ROLE = Column("role", "role")
_SHARED = 0.01  # of a polygon's area; less is the rounding of a common edge


def read_corners(path: Path, notes: list[str]) -> Layer:
    """A feature for each titled block, or for each value of the column `polygon`. That is its `name`."""
    blocks = read_blocks(path, [(X, Y), (LONGITUDE, LATITUDE)], notes, optional=(_POLYGON, _ROLE))
    first = next(iter(blocks.values()))
    note_unused(path, first.unused, notes)
    features = [feature for title, table in blocks.items() for feature in _features(title, table)]
    if len(features) == 1 and _POLYGON not in first.cells:
        notes.append(f"{path.name}: its {len(first.lines)} rows are read as the corners of one polygon")
    return Layer(features, WGS84 if first.form[0] is LONGITUDE else None)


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
