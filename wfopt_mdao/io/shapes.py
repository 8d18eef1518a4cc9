"""Meshes and point clouds from files. trimesh parses the mesh formats."""

import re
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.extras import require
from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.io.point_clouds import METRES, read_point_table
from wfopt_mdao.io.tables.reader import is_table
from wfopt_mdao.io.text import FileError, located, read_bytes, read_text
from wfopt_mdao.plant.validation import one_of

_MESHES = ("stl", "obj", "ply", "off", "glb")
_TABLES = ("csv", "tsv", "txt", "xyz", "xyzn", "pts", "asc")
_Parts = tuple[Array, Array | None, np.ndarray | None]  # points, normals and faces


def read_shape(
    path: str | Path, *, units: str = "m", neighbours: int | None = None, notes: list[str] | None = None
) -> Mesh | PointCloud:
    """The mesh in a file, or its points if it has no faces, in metres. `units` are those of the file.

    Missing normals are estimated from `neighbours` points. That, and any repair, is added to `notes`.
    """
    path, notes = Path(path), [] if notes is None else notes
    scale, kind = METRES[one_of("unit", units, METRES)], path.suffix.lower().lstrip(".")
    kind = "csv" if is_table(path) else kind
    if kind not in _MESHES + _TABLES:
        known = ", ".join(f".{name}" for name in _MESHES + _TABLES)
        raise FileError(path, cause=f"is of no known kind; export the shape as one of {known}")
    if kind in _TABLES:
        (points, normals), faces = read_point_table(path, scale, notes), None
    else:
        points, normals, faces = _read_mesh_file(path, kind, notes)
        points = scale * points
    with located(path):
        if faces is not None:
            mesh = Mesh(points, faces)
            notes += [f"{path.name}: {note}" for note in mesh.notes]
            return mesh
        if points.shape[1] == 3 and np.ptp(points[:, 2]) == 0:
            notes.append(f"{path.name}: z is the same everywhere, so the points are read as a plane curve")
            points, normals = points[:, :2], None if normals is None else normals[:, :2]
        if normals is None or not normals.any():  # exporters write zeros for normals that they lack
            notes.append(f"{path.name}: no normals were read, so they are estimated from the points")
            normals = None
        return PointCloud(points, normals, neighbours=neighbours)


def _read_mesh_file(path: Path, kind: str, notes: list[str]) -> _Parts:
    trimesh, data = require("trimesh", "shapes"), _contents(path, kind, notes)
    try:
        with np.errstate(all="ignore"):  # values that are not finite are refused later, with their place
            points, normals, faces = _parse(trimesh, data, kind)
    except Exception as error:  # on a damaged file, its parsers raise whatever they run into
        raise FileError(path, cause=f"is damaged, or is not {kind.upper()} ({error})") from None
    if not len(points):
        raise FileError(path, cause=f"holds no points: it is cut short, or is not {kind.upper()}")
    # The parsers of text stop in silence where a file does.
    counts = len(points), 0 if faces is None else len(faces)
    for name, count, least in zip(("vertices", "triangles"), counts, _announced(data, kind), strict=True):
        if count < least:
            raise FileError(
                path, cause=f"is cut short or damaged: {count} of {least} or more {name} were read"
            )
    return points, normals, faces


def _contents(path: Path, kind: str, notes: list[str]) -> bytes:
    """A binary file as it is, and text as ASCII: all else in it is a name or a comment."""
    data = read_bytes(path)
    if kind == "glb" or (kind == "ply" and b"format binary" in data[:200]):
        return data
    # A binary STL may start with "solid" too. Its count of faces, at byte 80, is small enough to end in 0.
    if kind == "stl" and data[83:84] == b"\0" and b"facet" not in data[:2000].replace(b"\0", b"").lower():
        faces = int.from_bytes(data[80:84], "little")
        if len(data) < 84 + 50 * faces:
            raise FileError(path, cause=f"is cut short: {faces} faces need {84 + 50 * faces} bytes")
        return data[: 84 + 50 * faces]
    text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", read_text(path, notes).replace("\t", " "))
    return re.sub(r"\n+", "\n", text).strip().encode("ascii", "replace") + b"\n"


def _parse(trimesh: Any, data: bytes, kind: str) -> _Parts:
    if kind == "ply":  # its own loader alone keeps the normals of bare points
        found = trimesh.exchange.ply.load_ply(BytesIO(data), fix_texture=False, skip_materials=True)
        points, faces = np.asarray(found.get("vertices", []), dtype=float), found.get("faces")
        if faces is None or not len(faces):
            return points, found.get("vertex_normals"), None
        return points, None, trimesh.geometry.triangulate_quads(faces)
    parts = trimesh.load_scene(BytesIO(data), kind, process=False, skip_materials=True).dump()
    meshes = [part for part in parts if len(getattr(part, "faces", ()))]
    if not meshes:
        return np.vstack([np.empty((0, 3)), *(part.vertices.reshape(-1, 3) for part in parts)]), None, None
    points, faces = trimesh.util.append_faces([m.vertices for m in meshes], [m.faces for m in meshes])
    return np.asarray(points, dtype=float), None, faces


def _announced(data: bytes, kind: str) -> tuple[int, int]:
    """The least numbers of vertices and of triangles that the file must give."""
    if kind == "stl":
        return 0, len(re.findall(rb"(?mi)^facet ", data))
    if kind == "obj":
        return 0, len(re.findall(rb"(?m)^f ", data))
    if kind == "ply":
        header, _, body = data.partition(b"end_header")
        counts = dict(re.findall(rb"element +(\w+) +(\d+)", header))
        vertices, faces = (int(counts.get(name, 0)) for name in (b"vertex", b"face"))
        if not re.search(rb"(?s)format ascii.*element +vertex.*element +face +\d+\nproperty list", header):
            return vertices, faces
    elif kind == "off" and (
        top := re.search(rb"(?s)OFF\s+(\d+) +(\d+)[^\n]*(.*)", re.sub(rb"#.*\n", b"\n", data))
    ):
        vertices, faces, body = int(top[1]), int(top[2]), top[3]
    else:
        return 0, 0
    # A face's row starts with its number of corners; each corner after the third adds a triangle.
    starts = re.findall(rb"(?m)^\S+", body)[vertices : vertices + faces]
    return vertices, faces + sum(int(start) - 3 for start in starts if start.isdigit())
