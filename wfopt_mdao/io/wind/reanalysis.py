"""Series in netCDF, as of ERA5 and MERRA-2, and in SAM's `.srw`, put as tables."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from wfopt_mdao.io import limits
from wfopt_mdao.io.maps.coordinates import GlobePoint
from wfopt_mdao.io.netcdf import open_netcdf, values_of
from wfopt_mdao.io.tables.columns import LATITUDE, LONGITUDE
from wfopt_mdao.io.tables.reader import TableFile
from wfopt_mdao.io.tables.rows import Rows, text_rows
from wfopt_mdao.io.text import FileError, read_text
from wfopt_mdao.io.wind.series import nearest_node
from wfopt_mdao.plant.validation import InputError

Columns = tuple[TableFile, list[str], Rows]  # the file with the keys that are left, the headers, the rows
_SAME = 1e-3  # degrees


def srw_columns(source: TableFile, notes: list[str]) -> Columns:
    """Below its titles stand three lines of headers: quantity, unit and height. It has no times."""
    text = read_text(source.path, notes)
    delimiter = max(",;\t", key=text.count)
    rows = text_rows(source.path, text, 0, delimiter)
    quantities = next((row for _, row in rows if "speed" in map(str.lower, row)), None)
    below = [row for _, row in islice(rows, 2)]
    if quantities is None or len(below) < 2 or not all(cell[:1].isdigit() for cell in filter(None, below[1])):
        raise FileError(source.path, cause="is no SAM .srw file, with lines of quantities, units and heights")
    headers = [
        f"{name} {height} m [{unit}]" * bool(name)
        for name, unit, height in zip(quantities, *below, strict=False)
    ]
    return replace(source, columns={"time": False, **source.columns}), headers, rows


def netcdf_columns(source: TableFile, place: GlobePoint | None, notes: list[str]) -> Columns:
    """A column for each variable in time and each of its heights, at the node nearest the site."""
    with open_netcdf(source.path) as file:
        time = next((each for each in file.variables.values() if _is_time(each)), None)
        if time is None:
            raise InputError(f"no variable is a time, so it is no series; it has {', '.join(file.variables)}")
        limits.CONDITIONS.check(time.size)
        node, source = _node(file, source, place, notes)
        found = {"time": _stamps(time)}
        for variable in file.variables.values():
            if variable is not time and time.dimensions[0] in variable.dimensions:
                found |= _series(file, variable, time.dimensions[0], node)
    return source, list(found), enumerate(map(list, zip(*found.values(), strict=True)), 1)


def _is_time(variable: Any) -> bool:
    return variable.ndim == 1 and (
        " since " in str(getattr(variable, "units", "")) or variable.name == "time"
    )


def _stamps(time: Any) -> list[str]:
    import netCDF4

    try:
        dates = netCDF4.num2date(time[:], time.units, getattr(time, "calendar", "standard"))
    except (AttributeError, ValueError, TypeError, OverflowError):  # no result depends on them
        return [str(each) for each in time[:]]
    return [str(each) for each in np.asarray(dates)]


def _node(
    file: Any, source: TableFile, place: GlobePoint | None, notes: list[str]
) -> tuple[dict[str, int], TableFile]:
    """The index along each dimension of the map. `filter` may pick it by longitude and latitude."""
    axes: list[Any] = [
        next((each for name, each in file.variables.items() if column.unit_in(name) == ""), None)
        for column in (LONGITUDE, LATITUDE)
    ]
    if (
        axes[0] is None
        or axes[1] is None
        or any(_is_time(file[d]) for each in axes for d in each.dimensions if d in file.variables)
    ):
        return {}, source
    sizes = {dim: len(file.dimensions[dim]) for each in axes[::-1] for dim in each.dimensions}
    limits.UNPACKED_BYTES.check(16 * np.prod(list(sizes.values()), dtype=float))
    grids = [
        values_of(each).reshape([n if dim in each.dimensions else 1 for dim, n in sizes.items()])
        for each in axes
    ]
    nodes = np.column_stack([np.ravel(each) for each in np.broadcast_arrays(*grids)])
    kept, rest = np.arange(len(nodes)), dict(source.filter)
    for k, axis in enumerate(axes):
        if (wanted := rest.pop(axis.name, None)) is None:
            continue
        if not isinstance(wanted, int | float) or not (near := np.abs(nodes[kept, k] - wanted) < _SAME).any():
            raise source.error(
                f"no node has {axis.name} {wanted!r}; there is {np.unique(nodes[kept, k])[:12]}", "filter"
            )
        kept = kept[near]
    if kept.size > 1 or (place and rest == source.filter):
        kept = kept[[nearest_node(nodes[kept], place, source, [each.name for each in axes], notes)]]
    index = np.unravel_index(kept[0], list(sizes.values())) if sizes else ()
    return dict(zip(sizes, map(int, index), strict=True)), replace(source, filter=rest)


def _series(file: Any, variable: Any, time: str, node: dict[str, int]) -> dict[str, list[str]]:
    """A variable's cells by header. ERA5 splits recent data from final data along `expver`."""
    if not np.issubdtype(variable.dtype, np.number):
        return {}
    left = [dim for dim in variable.dimensions if dim not in node]
    limits.UNPACKED_BYTES.check(8 * np.prod([len(file.dimensions[dim]) for dim in left], dtype=float))
    values = np.moveaxis(
        values_of(variable, tuple(node.get(dim, slice(None)) for dim in variable.dimensions)),
        left.index(time),
        -1,
    )
    left.remove(time)
    if "expver" in left:
        values = np.fmax.reduce(values, axis=left.index("expver"))
        left.remove("expver")
    labels = [""]
    for dim in left:
        axis = file.variables.get(dim)
        if (
            len(labels) == 1
            and axis is not None
            and str(getattr(axis, "units", "m" * (dim == "height"))) in ("m", "meters", "metres")
        ):
            labels = [f" {height:g} m" for height in values_of(axis)]
        elif len(file.dimensions[dim]) > 1:
            if "bnds" in variable.name or "bounds" in variable.name:
                return {}
            raise InputError(
                f"{variable.name} varies along {dim}; save one place, with its levels as heights in m"
            )
    if getattr(variable, "standard_name", "") == "wind_to_direction":
        values = (values + 180) % 360
    unit = f" [{variable.units}]" if getattr(variable, "units", "") else ""
    series = values.reshape(len(labels), -1).tolist()
    return {
        variable.name + label + unit: list(map(repr, each))
        for label, each in zip(labels, series, strict=True)
    }
