"""A fitted boundary to a file and back: NumPy arrays in a ZIP archive, with checksums and without pickle."""

import zipfile
import zlib
from io import BytesIO
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from wfopt_mdao.geometry.regions.svdd import Svdd
from wfopt_mdao.geometry.splines.boundary import SplineBoundary
from wfopt_mdao.geometry.splines.distance import SplineDistance
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.io.format_version import check_format_version
from wfopt_mdao.io.output import write_files
from wfopt_mdao.io.text import FileError, located, read_bytes
from wfopt_mdao.plant.validation import InputError, one_of

FORMAT_VERSION = 1
_FORMAT = "wfopt_mdao boundary"
_KINDS = {"spline-boundary": SplineBoundary, "spline-distance": SplineDistance, "svdd": Svdd}
# What a flipped bit can raise, by where it falls: RuntimeError if it marks a member as encrypted.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, TokenError, ValueError)


def save_boundary(boundary: SplineBoundary | SplineDistance | Svdd, path: str | Path) -> None:
    """Write the boundary to `path`, whole or not at all. The usual suffix is `.npz`."""
    kinds = [name for name, kind in _KINDS.items() if isinstance(boundary, kind)]
    if not kinds:
        known = ", ".join(kind.__name__ for kind in _KINDS.values())
        raise InputError(f"only a fitted boundary ({known}) can be saved, not a {type(boundary).__name__}")
    arrays: dict[str, Any] = {"format": _FORMAT, "format_version": FORMAT_VERSION, "kind": kinds[0]}
    if isinstance(boundary, Svdd):
        arrays |= {name: getattr(boundary, name) for name in ("support", "weights", "width", "name")}
    else:
        grid = boundary.grid
        arrays |= {"origin": grid.origin, "cell": grid.cell, "control_points": boundary.control_points}
    archive = BytesIO()
    np.savez_compressed(archive, **arrays)
    write_files({Path(path): archive.getvalue()})


def load_boundary(path: str | Path) -> SplineBoundary | SplineDistance | Svdd:
    """The boundary that `save_boundary` wrote, of the same class and with the same values."""
    path = Path(path)
    arrays = _read_arrays(path)
    if str(arrays.get("format")) != _FORMAT:
        raise FileError(path, cause="is not a saved boundary, or is damaged: it does not name that format")

    def entry(name: str, types: str, scalar: bool = False) -> np.ndarray:
        if name not in arrays or arrays[name].dtype.kind not in types or scalar != (arrays[name].ndim == 0):
            raise FileError(path, cause=f"is damaged: its {name!r} is missing or of the wrong type")
        return arrays[name]

    with located(path):
        check_format_version(int(entry("format_version", "iu", scalar=True)), FORMAT_VERSION)
        kind = _KINDS[one_of("kind of boundary", str(entry("kind", "U", scalar=True)), _KINDS)]
        if kind is Svdd:
            width, name = float(entry("width", "f", scalar=True)), str(entry("name", "U", scalar=True))
            return Svdd(entry("support", "f"), entry("weights", "f"), width, name)
        net = entry("control_points", "f")
        return kind(SplineGrid(entry("origin", "f"), float(entry("cell", "f", scalar=True)), net.shape), net)


def _read_arrays(path: Path) -> dict[str, np.ndarray]:
    data = read_bytes(path)
    if not data.startswith(b"PK"):
        raise FileError(path, cause="is not a saved boundary" if data else "is empty")
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            # Each member is read to its end before it is parsed: only there is its checksum tested.
            members = {name: archive.read(name) for name in archive.namelist() if name.endswith(".npy")}
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(BytesIO(member), allow_pickle=False)
            for name, member in members.items()
        }
    except _DAMAGE as error:
        raise FileError(path, cause=f"is damaged or cut short ({error}): fit and save it again") from None
