"""netCDF files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.io import limits
from wfopt_mdao.io.text import FileError, located, read_bytes
from wfopt_mdao.io.yaml_file import Keys


@contextmanager
def open_netcdf(path: Path) -> Iterator[Any]:
    import netCDF4  # only such a file needs it

    # From memory, as the library would fetch a path that looks like an address.
    if (contents := read_bytes(path)).startswith(b"version https://git-lfs"):
        raise FileError(path, cause="is a pointer of Git LFS, not the data; run `git lfs pull`")
    try:
        with located(path), netCDF4.Dataset("file", memory=contents) as file:
            yield file
    except (OSError, RuntimeError, UnicodeError, IndexError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(path, cause=f"is not netCDF, or is damaged ({cause})") from None


def values_of(variable: Any, part: Any = ...) -> Any:
    """Packed numbers are unpacked, and missing ones are NaN."""
    if part is ...:
        limits.UNPACKED_BYTES.check(8 * np.prod(variable.shape, dtype=float))
    data = variable[part]
    if not np.issubdtype(np.asarray(data).dtype, np.number):
        return data
    return np.ma.filled(np.ma.asarray(data, dtype=float), np.nan)


def read_netcdf(path: Path) -> Keys:
    """`dims`, `data` and `attrs` of each variable, as windIO has them."""
    found = Keys(path)
    with open_netcdf(path) as file:
        limits.UNPACKED_BYTES.check(
            8 * sum(np.prod(each.shape, dtype=float) for each in file.variables.values())
        )
        for name, each in file.variables.items():
            parts = {"dims": list(each.dimensions), "data": values_of(each), "attrs": each.__dict__}
            found[name] = Keys(path, values=parts)
        found.update(dict.fromkeys(file.groups, "a group"))
    return found
