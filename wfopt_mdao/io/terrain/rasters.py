"""Grids of one quantity: Surfer's three kinds of `.grd`, ESRI's ASCII grid, and MoorPy's bathymetry."""

import re
import struct
from pathlib import Path

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.text import FileError, open_input, split_part

Raster = tuple[Array, Array, Array]  # x, y, and values (y, x) with NaN for none
_SURFER_BLANK = 1.7e38  # and above
_MOORPY = re.compile(r"(?i)nGridX\s+(\d+)\s+nGridY\s+(\d+)")
_ESRI_KEY = re.compile(r"(?i)\s*(n(?:cols|rows)|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)\s+(\S+)")


def read_binary_raster(path: Path) -> Raster | None:
    """A binary grid of Surfer 6 or 7, or None for any other file."""
    with open_input(split_part(path)[0]) as file:
        if (kind := file.read(4)) not in (b"DSBB", b"DSRB"):
            return None
        data = file.read()
    try:
        return _surfer_6(data) if kind == b"DSBB" else _surfer_7(data)
    except (struct.error, ValueError):
        raise FileError(path, cause="is a damaged or incomplete Surfer grid") from None


def read_text_raster(path: Path, text: str) -> Raster | None:
    """An ASCII grid of Surfer, ESRI or MoorPy, or None for any other text."""
    if text.lstrip().startswith("DSAA"):
        values = _numbers(path, text, text.index("DSAA") + 4)
        if values.size < 8:
            raise FileError(path, cause="ends within its header")
        columns, rows, west, east, south, north = values[:6]
        grid = _shaped(path, values[8:], rows, columns)
        return np.linspace(west, east, int(columns)), np.linspace(south, north, int(rows)), _blanked(grid)
    if counts := _MOORPY.search(text, 0, 500):  # the x of each column, then rows that start with their y
        values, columns = _numbers(path, text, counts.end()), int(counts[1])
        body = _shaped(path, values[columns:], int(counts[2]), columns + 1)
        return values[:columns], body[:, 0], body[:, 1:]
    return _esri(path, text) if _ESRI_KEY.match(text) else None


def _surfer_6(data: bytes) -> Raster:
    columns, rows, west, east, south, north = struct.unpack_from("<2H4d", data)
    grid = np.frombuffer(data, "<f4", rows * columns, 52).reshape(rows, columns)
    return np.linspace(west, east, columns), np.linspace(south, north, rows), _blanked(grid)


def _surfer_7(data: bytes) -> Raster:
    """It is a chain of sections, each a tag, a size and the content."""
    sections: dict[bytes, int] = {}
    at = 4 + struct.unpack_from("<I", data)[0]
    while not {b"GRID", b"DATA"} <= sections.keys():
        tag, size = struct.unpack_from("<4sI", data, at)
        sections[tag], at = at + 8, at + 8 + size
    rows, columns, west, south, dx, dy, *_, blank = struct.unpack_from("<2I8d", data, sections[b"GRID"])
    grid = np.frombuffer(data, "<f8", rows * columns, sections[b"DATA"]).reshape(rows, columns)
    grid = np.where(grid == blank, np.nan, _blanked(grid))
    return west + dx * np.arange(columns), south + dy * np.arange(rows), grid


def _esri(path: Path, text: str) -> Raster:
    header, end = {}, 0
    while line := _ESRI_KEY.match(text, end):
        header[line[1].lower()] = _numbers(path, text[: line.end()], line.start(2))[0]
        end = line.end()
    for needed in (
        "ncols",
        "nrows",
        "xllcorner xllcenter",
        "yllcorner yllcenter",
        "cellsize dx",
        "cellsize dy",
    ):
        if header.keys().isdisjoint(needed.split()):
            raise FileError(path, cause=f"its header has no {needed.split()[0]}")
    grid = _shaped(path, _numbers(path, text, end), header["nrows"], header["ncols"])[::-1]
    axes = []
    for name, count in zip("xy", grid.shape[::-1], strict=True):
        step = header.get(f"d{name}") or header.get("cellsize", 0.0)
        first = (
            header[f"{name}llcorner"] + step / 2 if f"{name}llcorner" in header else header[f"{name}llcenter"]
        )
        axes.append(first + step * np.arange(count))
    # The mark may be the least float of 32 bits, written with fewer digits in one place than another.
    missing = np.isclose(grid, header.get("nodata_value", -9999), rtol=1e-5, atol=0)
    return axes[0], axes[1], np.where(missing, np.nan, grid)


def _numbers(path: Path, text: str, start: int) -> Array:
    """All that follows `start`. Programs on some desktops write decimal commas here."""
    body = text[start:] if "." in text else text[start:].replace(",", ".")
    try:
        return np.array(body.split(), dtype=float)
    except ValueError:
        for word in re.finditer(r"\S+", body):
            try:
                float(word[0])
            except ValueError:
                line = text.count("\n", 0, start + word.start()) + 1
                raise FileError(path, f"line {line}", f"{word[0][:40]!r} is not a number") from None
        raise


def _shaped(path: Path, values: Array, rows: float, columns: float) -> Array:
    if min(rows, columns) < 1 or rows % 1 or columns % 1 or values.size != rows * columns:
        cause = f"its header gives {columns:g} columns by {rows:g} rows, but {values.size} values follow"
        raise FileError(path, cause=cause)
    return values.reshape(int(rows), int(columns))


def _blanked(grid: Array) -> Array:
    return np.where(grid >= _SURFER_BLANK, np.nan, grid.astype(float))
