"""Sites: from GeoJSON, or written in the case file."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Polygon

from wfopt_mdao.io.coordinates import refuse_degrees
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.site import Disc, Shape, Site
from wfopt_mdao.plant.validation import Array, InputError, finite_vector, one_of

PROJECT = "project them"
_ROLES = ("include", "exclude")
_GEOGRAPHIC = re.compile(r"(CRS:?(84|83|27)|\D4[0-3]\d\d|\D4979)$")
_WEB_MERCATOR = re.compile(r"\D(3857|3395|900913)$")

Shapes = dict[str, list[Shape]]


def read_site(case: Section, notes: list[str]) -> Site | None:
    """The site of a case file. The shapes of its `file`, `circle`, `include` and `exclude` add up."""
    if "site" not in case:
        return None
    section = case.section("site", ("file", *_ROLES, "circle"))
    shapes = _read_geojson(section.file("file"), notes) if "file" in section else {r: [] for r in _ROLES}
    if "circle" in section:
        shapes["include"].append(_disc(section))
    for role in section.given(*_ROLES):
        items = section.items(role)
        if items and isinstance(items[0], list) and items[0] and not isinstance(items[0][0], list):
            items = [items]  # the corners of one polygon
        for index, item in enumerate(items, start=1):
            if isinstance(item, dict):
                shapes[role].append(_disc(section.child(role, item, ("circle",))))
                continue
            try:
                ring = _ring(item)
                if role == "include":
                    refuse_degrees(ring)
            except InputError as error:
                raise section.error(f"shape {index}: {error}", role) from None
            shapes[role].append(Polygon(ring))
    with located(section.file("file")) if list(section.values) == ["file"] else section.located():
        return Site(shapes["include"], shapes["exclude"])


def _disc(parent: Section) -> Disc:
    circle = parent.child("circle", parent["circle"], ("center", "radius"))
    with circle.located():
        x, y = finite_vector("center", circle.items("center"), 2)
        return Disc(x, y, circle["radius"])


def _ring(corners: Any) -> Array:
    try:
        ring = np.array(corners, dtype=float)
    except (TypeError, ValueError):
        ring = np.empty(0)
    if ring.ndim != 2 or len(ring) < 3 or ring.shape[1] not in (2, 3) or not np.isfinite(ring).all():
        raise InputError("an outline is a list of three or more [x, y] corners, in numbers")
    return ring[:, :2]


def _read_geojson(path: Path, notes: list[str]) -> Shapes:
    try:
        document = json.loads(read_text(path, notes), object_pairs_hook=lambda pairs: _members(path, pairs))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise FileError(path, place, f"not valid GeoJSON: {error.msg}") from None
    except RecursionError:
        raise FileError(path, cause="not valid GeoJSON: nested too deeply") from None
    if not isinstance(document, dict):
        raise FileError(path, "line 1", "expected a GeoJSON FeatureCollection, Feature or Polygon")
    with located(path, "crs"):
        _check_crs(document.get("crs"))
    features = document.get("features", [document])
    if not isinstance(features, list) or not features:
        raise FileError(path, "features", "expected a list of one or more features")
    shapes: Shapes = {role: [] for role in _ROLES}
    roles = [_role(feature) for feature in features]
    if len(roles) > 1 and all(role is None for role in roles):
        notes.append(f"{path.name}: no feature has a role, so all {len(roles)} are included")
    for index, (feature, role) in enumerate(zip(features, roles, strict=True), start=1):
        with located(path, f"feature {index}"):
            if role is None and any(roles):
                raise InputError("it has no role, though others do; give it the role include or exclude")
            geometry = feature.get("geometry", feature) if isinstance(feature, dict) else None
            shapes[one_of("role", role or "include", _ROLES)] += _polygons(geometry)
    if shapes["include"]:
        with located(path, "coordinates"):
            refuse_degrees(shapely.get_coordinates(shapes["include"]))
    return shapes


def _members(path: Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        keys = [key for key, _ in pairs]
        raise FileError(path, f"key {max(keys, key=keys.count)!r}", "given twice in one object")
    return members


def _check_crs(crs: Any) -> None:
    properties = crs.get("properties") if isinstance(crs, dict) else None
    name = str(properties.get("name", "") if isinstance(properties, dict) else crs).strip()
    if _GEOGRAPHIC.search(name):
        raise InputError(f"{name} is longitude and latitude; {PROJECT}")
    if _WEB_MERCATOR.search(name):
        raise InputError(f"{name} is Mercator, whose coordinates stretch distances; {PROJECT}")


def _role(feature: Any) -> str | None:
    properties = feature.get("properties") if isinstance(feature, dict) else None
    for key, value in properties.items() if isinstance(properties, dict) else ():
        if key.strip().lower() == "role" and value is not None:
            return str(value).strip().lower() or None
    return None


def _polygons(geometry: Any) -> list[Shape]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        return [shape for part in geometry["geometries"] for shape in _polygons(part)]
    if kind not in ("Polygon", "MultiPolygon"):
        raise InputError(
            f"its geometry is {kind or 'missing'}, but a site is made of Polygon or MultiPolygon"
        )
    parts = [geometry.get("coordinates")] if kind == "Polygon" else geometry.get("coordinates")
    if not (isinstance(parts, list) and parts and all(isinstance(rings, list) and rings for rings in parts)):
        raise InputError(f"its {kind} has no coordinates")
    return [Polygon(_ring(rings[0]), [_ring(hole) for hole in rings[1:]]) for rings in parts]
