"""The resource grid of a case's `wind` section: WAsP files, or a table."""

import os
from dataclasses import replace

import numpy as np

from wfopt_mdao.io.maps.coordinates import refuse_degrees
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables import columns
from wfopt_mdao.io.tables.columns import Column
from wfopt_mdao.io.tables.reader import TableFile, note_unused, read_table
from wfopt_mdao.io.text import located
from wfopt_mdao.io.wind import wrg
from wfopt_mdao.io.wind.wasp_folder import read_wasp_folder
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.resource_grid import ResourceGrid

SPEEDUP = Column("speedup", "speedup speedupfactor speedratio", {"": 1.0, "1": 1.0}, 0)
HEIGHT = Column("height", "height h heightaboveground hubheight", columns.Z.units, 0, 1000)
_SPEEDUPS = (columns.X, columns.Y, SPEEDUP)
_CLIMATES = (columns.X, columns.Y, columns.DIRECTION, columns.FREQUENCY, columns.WEIBULL_A, columns.WEIBULL_K)
_LOCAL = (
    columns.TURBULENCE,
    Column("inflow", "inflow inflowangle flowinclination inclination flowinc", columns.YAW.units, -89, 89),
    Column("turning", "turning turn turningangle orographicturn", columns.YAW.units, -80, 80),
)
_LEVEL = 1.0  # m, the range of elevations that counts as flat


def read_grid(case: Section, wind: Section, key: str, notes: list[str]) -> ResourceGrid:
    """The grid that `key` names: a table, a folder of WAsP's grids, or its files of different heights."""
    grid = _read_grid(case, wind, key, notes)
    if grid.turbulence_intensity is not None and "turbulence_intensity" in wind:
        notes.append("wind.turbulence_intensity takes the place of the grid's own")
        return replace(grid, turbulence_intensity=None)
    return grid


def _read_grid(case: Section, wind: Section, key: str, notes: list[str]) -> ResourceGrid:
    folder = wind.path.parent / str(wind[key]).replace("\\", "/")
    if os.path.isdir(folder):  # noqa: PTH112 (`Path.is_dir` can raise)
        grid, elevation = read_wasp_folder(folder, notes)
        if elevation and "terrain" not in case:
            name = f"{wind[key].rstrip('/')}/{elevation.name}"
            notes.append(f"the ground is taken as flat; for its hills, add terrain: {{file: {name!r}}}")
        return grid
    if isinstance(wind[key], dict):
        return _read_grid_table(TableFile.of(wind, key), notes)
    names = wind[key] if isinstance(wind[key], list) and wind[key] else [wind[key]]
    paths = [replace(wind, values={key: name}).file(key) for name in names]
    if all(path.suffix.lower() in wrg.SUFFIXES for path in paths):
        grid, relief = wrg.read_wrg(paths, notes)
        if relief > _LEVEL and "terrain" not in case:
            notes.append(f"the ground is taken as flat; for its hills, add terrain: {{file: {names[0]}}}")
        return grid
    if len(paths) > 1:
        raise wind.error("only WAsP files can be listed; a table has a column for the height", key)
    return _read_grid_table(TableFile.of(replace(wind, values={key: names[0]}), key), notes)


def _read_grid_table(source: TableFile, notes: list[str]) -> ResourceGrid:
    table = read_table(source, [_CLIMATES, _SPEEDUPS], notes, optional=(columns.DIRECTION, HEIGHT, *_LOCAL))
    note_unused(table.path, table.unused, notes)
    values = {column.name: numbers for column, numbers in table.numbers(blank=(SPEEDUP, *_LOCAL)).items()}
    direction = values.get("direction", np.zeros(len(table.lines)))
    values["direction"] = rose.compass(direction)
    # Rows of 360 that repeat those of 0 only close the circle.
    kept = np.unique(np.nan_to_num(list(values.values())), axis=1, return_index=True)[1]
    values = {name: numbers[kept] for name, numbers in values.items()}
    with located(table.path):
        refuse_degrees(np.column_stack([values["x"], values["y"]]))
        return ResourceGrid.from_rows(**values)
