"""A netCDF file, in the form that windIO gives its variables."""

from pathlib import Path

import numpy as np

from wfopt_mdao.io import limits
from wfopt_mdao.io.text import FileError, located, read_bytes
from wfopt_mdao.io.yaml_file import Keys


def read_netcdf(path: Path) -> Keys:
    """`dims`, `data` and `attrs` of each variable. Packed numbers are unpacked, and missing ones are NaN."""
    import netCDF4  # only such a file needs it

    found = Keys(path)
    # From memory, as the library would fetch a path that looks like an address.
    contents = read_bytes(path)
    try:
        with located(path), netCDF4.Dataset("file", memory=_checked(path, contents)) as file:
            sizes = (np.prod(each.shape, dtype=float) for each in file.variables.values())
            limits.UNPACKED_BYTES.check(8 * sum(sizes))
            for name, each in file.variables.items():
                data = each[...]
                if np.issubdtype(np.asarray(data).dtype, np.number):
                    data = np.ma.filled(np.ma.asarray(data, dtype=float), np.nan)
                parts = {"dims": list(each.dimensions), "data": data, "attrs": each.__dict__}
                found[name] = Keys(path, values=parts)
            found.update(dict.fromkeys(file.groups, "a group"))
    except (OSError, RuntimeError, UnicodeError, IndexError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(path, cause=f"is not netCDF, or is damaged ({cause})") from None
    return found


def _checked(path: Path, contents: bytes) -> bytes:
    if contents.startswith(b"version https://git-lfs"):
        raise FileError(path, cause="is a pointer of Git LFS, not the data; run `git lfs pull`")
    return contents
