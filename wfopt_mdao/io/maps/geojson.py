"""GeoJSON, which needs no extra."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.format_version import check_format_version
from wfopt_mdao.io.maps.features import Feature, Layer
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.validation import InputError, one_of

LAYOUT_FORMAT_VERSION = 1  # of the layout.geojson that a run writes
_HIGHEST = 9_000  # m; no ground lies higher or lower
_KINDS = ("Point", "LineString", "Polygon")


def read_geojson(path: Path, notes: list[str]) -> Layer:
    try:
        document = json.loads(read_text(path, notes), object_pairs_hook=lambda pairs: _members(path, pairs))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise FileError(path, place, f"not valid GeoJSON: {error.msg}") from None
    except RecursionError:
        raise FileError(path, cause="not valid GeoJSON: nested too deeply") from None
    if not isinstance(document, dict):
        raise FileError(path, "line 1", "expected a GeoJSON FeatureCollection, Feature or Polygon")
    items = document.get("features", [document])
    if not isinstance(items, list) or not items:
        raise FileError(path, "features", "expected a list of one or more features")
    features = []
    for index, item in enumerate(items, start=1):
        with located(path, place := f"feature {index}"):
            if not isinstance(item, dict):
                raise InputError("expected a Feature, with a geometry")
            properties = item.get("properties")
            parts = _parts(item.get("geometry", item))
            features.append(Feature(place, properties if isinstance(properties, dict) else {}, parts))
    if "aep_gwh" in features[0].properties:  # it is ours; another program's format_version is its own matter
        with located(path):
            check_format_version(document.get("format_version", 1), LAYOUT_FORMAT_VERSION)
    with located(path, "crs"):
        crs = _crs(document.get("crs"))
    return Layer(features, crs, wound=crs is None)  # the older GeoJSON, with a crs, had no rule on winding


def vertices(corners: Any, least: int = 3) -> Array:
    """(V, 2), from a list of [x, y] that may carry heights."""
    try:
        points = np.array([corner[:2] for corner in corners if 2 <= len(corner) <= 4], dtype=float)
        whole = len(points) == len(corners) >= least and points.ndim == 2 and np.isfinite(points).all()
    except (TypeError, ValueError, KeyError, OverflowError):
        whole = False
    if not whole:
        what = {1: "a point is [x, y]", 2: "a line is a list of two or more [x, y] points"}
        raise InputError(
            f"{what.get(least, 'an outline is a list of three or more [x, y] corners')}, in numbers"
        )
    return points


def typed_vertices(corners: Any) -> Array:
    """As `vertices`, for an outline in YAML, where a decimal comma makes two numbers of one."""
    points = vertices(corners)
    is_height = all(
        len(each) == 3 and isinstance(each[2], int | float) and abs(each[2]) < _HIGHEST for each in corners
    )
    for corner in (each for each in corners if len(each) > 2 and not is_height):
        raise InputError(f"the corner {corner} has {len(corner)} numbers; write [x, y], with decimal points")
    return points


def _members(path: Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        keys = [key for key, _ in pairs]
        raise FileError(path, f"key {max(keys, key=keys.count)!r}", "given twice in one object")
    return members


def _crs(crs: Any) -> str | None:
    if not isinstance(crs, dict):
        return str(crs) if crs else None
    properties = crs.get("properties")
    if not isinstance(properties, dict) or not (name := properties.get("name") or properties.get("code")):
        raise InputError(
            'expected {"type": "name", "properties": {"name": "EPSG:32631"}}; links are not followed'
        )
    return str(name)


def _parts(geometry: Any) -> list[shapely.Geometry]:
    if geometry is None:
        return []
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        return [part for each in geometry["geometries"] for part in _parts(each)]
    if kind in (None, "Feature"):
        raise InputError("its geometry is missing")
    kind = one_of("geometry", kind, (*_KINDS, *(f"Multi{each}" for each in _KINDS)))
    items = geometry.get("coordinates") if kind.startswith("Multi") else [geometry.get("coordinates")]
    if not (isinstance(items, list) and all(isinstance(item, list) for item in items)):
        raise InputError(f"its {kind} has no coordinates")
    items = [item for item in items if item]
    if kind.endswith("Point"):
        return [shapely.Point(vertices([item], 1)[0]) for item in items]
    if kind.endswith("LineString"):
        return [shapely.LineString(vertices(item, 2)) for item in items]
    return [shapely.Polygon(vertices(rings[0]), [vertices(hole) for hole in rings[1:]]) for rings in items]
