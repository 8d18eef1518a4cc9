"""WAsP's wind resource files: `.wrg`, and `.rsf`, which lacks the first line.

A row is a node, in columns of fixed width: a name, x, y, elevation, height, three figures of all sectors
together, and the count of sectors. Then each sector has its frequency in ‰, A in 0.1 m/s and k in 0.01.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.maps.coordinates import refuse_degrees
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.resource_grid import CLIMATE, ResourceGrid

SUFFIXES = (".wrg", ".rsf")
_NAME, _NODE, _SECTOR = 10, (10, 10, 8, 5, 5, 6, 15, 3), (4, 4, 5)  # widths of the columns
_UNITS = (1e-3, 0.1, 0.01)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Nodes:
    """The rows of a file."""

    x: Array
    y: Array
    elevation: Array
    height: Array
    climate: Array  # (nodes, sectors, 3): frequency, A and k
    step: float | None  # m between nodes, where a header gives it


def read_nodes(path: Path, notes: list[str]) -> Nodes:
    lines = [(k, line) for k, line in enumerate(read_text(path, notes).split("\n"), 1) if line.strip()]
    header = lines[0][1].split()
    step = None
    if len(header) == 5 and all(map(_NUMBER.fullmatch, header)):
        columns, rows, _, _, step = map(float, header)
        del lines[0]
        if len(lines) < columns * rows:  # usual where a mask was applied, but the file may be cut short
            notes.append(f"{path.name} has {len(lines)} of the {columns * rows:.0f} nodes of its header")
    if not lines:
        raise FileError(path, cause="has no nodes")
    parsed: list[Array] = []
    for k, line in lines:
        if (row := _row(line.rstrip())) is None:
            raise FileError(path, f"line {k}", "is no row of a WAsP resource file, or is cut short")
        parsed.append(row)
        if row.size != parsed[0].size:
            raise FileError(path, f"line {k}", "has another count of sectors than the first row")
    table = np.array(parsed)
    with located(path):
        refuse_degrees(table[:, :2])
    x, y, elevation, height = table[:, :4].T
    return Nodes(x, y, elevation, height, table[:, len(_NODE) :].reshape(len(table), -1, 3) * _UNITS, step)


def read_wrg(paths: Sequence[Path], notes: list[str]) -> tuple[ResourceGrid, float]:
    """The grid of one or more files, each of other heights, and the range of its ground's elevation."""
    files = [read_nodes(path, notes) for path in paths]
    sectors = files[0].climate.shape[1]
    for path, nodes in zip(paths, files, strict=True):
        if nodes.climate.shape[1] != sectors:
            raise FileError(
                path, cause=f"has {nodes.climate.shape[1]} sectors, but {paths[0].name} {sectors}"
            )
    climate = np.concatenate([nodes.climate for nodes in files])
    x, y, elevation, height = np.hstack([[n.x, n.y, n.elevation, n.height] for n in files])
    blank = climate[..., :2].max(axis=1).min(axis=1) <= 0  # how nodes without data are written
    climate[blank] = np.nan
    with located(paths[-1]):
        grid = ResourceGrid.from_rows(
            x.repeat(sectors),
            y.repeat(sectors),
            np.tile(rose.equal_directions(sectors), x.size),
            height.repeat(sectors),
            **dict(zip(CLIMATE, climate.reshape(-1, 3).T, strict=True)),
        )
        return _with_gaps(grid, files[0].step), float(np.ptp(elevation[~blank]))


def _with_gaps(grid: ResourceGrid, step: float | None) -> ResourceGrid:
    """With empty nodes beside each run of rows or columns that the file left out, so that none is bridged."""
    axes, fields = [grid.y, grid.x], grid.fields
    for k, axis in enumerate(axes if step else ()):
        if step and (gaps := np.flatnonzero(np.diff(axis) > 1.5 * step)).size:
            added = np.unique(np.concatenate([axis[gaps] + step, axis[gaps + 1] - step]).round(3))
            axes[k], widths = np.append(axis, added), [(0, added.size * (n == k)) for n in range(4)]
            fields = {name: np.pad(values, widths, constant_values=np.nan) for name, values in fields.items()}
    if (axes[0].size, axes[1].size) == (grid.y.size, grid.x.size):
        return grid
    return ResourceGrid(axes[1], axes[0], grid.direction, heights=grid.heights, **fields)  # type: ignore[arg-type]


def _row(line: str) -> Array | None:
    """The numbers after the name: by their columns, where they may touch, or else apart by blanks."""
    sectors, rest = divmod(len(line) - _NAME - sum(_NODE), sum(_SECTOR))
    if sectors > 0 and not rest:
        cells, start = [], _NAME
        for width in (*_NODE, *_SECTOR * sectors):
            cells.append(line[start : start + width])
            start += width
        if (row := _checked(cells)) is not None:
            return row
    words = line.split()
    rows = (_checked(words[skipped:]) for skipped in range(4))  # the name may be absent, or several words
    return next((row for row in rows if row is not None), None)


def _checked(cells: list[str]) -> Array | None:
    try:
        row = np.array(cells, dtype=float)
    except ValueError:
        return None
    complete = row.size > len(_NODE) and row.size - len(_NODE) == 3 * row[len(_NODE) - 1]
    return row if complete else None
