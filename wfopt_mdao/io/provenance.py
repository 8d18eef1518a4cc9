"""What it takes to repeat a run: its command, the files that it read, and the software that ran."""

import hashlib
import os
import platform
import sys
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from wfopt_mdao import __version__
from wfopt_mdao.io import bundled
from wfopt_mdao.io.text import read_text

_PACKAGES = ("numpy", "scipy", "numba", "llvmlite", "openmdao", "shapely", "matplotlib")
_EXTRAS = ("cyipopt", "pyoptsparse", "pymoo", "nlopt", "mpi4py", "windIO", "pyproj", "pyogrio", "openpyxl")
_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")  # GDAL opens these beside a .shp, unseen by Python
_QUOTED = 20_000  # bytes; a longer case file holds data, and is known by its digest alone


@dataclass(frozen=True)
class InputFile:
    name: str  # relative to the case file, or among the bundled files
    size: int  # bytes
    sha256: str


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """How a run was asked for. Its seed and its optimizer are in its result."""

    command: str = ""
    files: tuple[InputFile, ...] = ()  # the case file first
    case_text: str = ""
    time_limit: float | None = None  # s
    workers: int | None = None

    @classmethod
    def of(cls, opened: list[Path], **given: Any) -> "Provenance":
        """From the list of `text.noting_files`. Make it before a result can take the place of an input."""
        beside = [path.with_suffix(end) for path in opened if path.suffix == ".shp" for end in _SHAPEFILE]
        files, text = [], ""
        for path in dict.fromkeys([*opened, *beside]):
            with suppress(OSError):
                if path.is_file():  # a pipe cannot be read twice
                    files.append(_described(path, opened[0].parent))
                    if path == opened[0] and files[0].size <= _QUOTED:
                        text = read_text(path, [])
        return cls(files=tuple(files), case_text=text, **given)


def versions() -> dict[str, str]:
    """Of this package, of what it rests on, and of the extras that this process has used."""
    found = {"wfopt_mdao": __version__, "Python": platform.python_version()}
    for name in (*_PACKAGES, *filter(sys.modules.__contains__, _EXTRAS)):
        with suppress(metadata.PackageNotFoundError):
            found[name] = getattr(sys.modules.get(name), "__version__", None) or metadata.version(name)
    return found


def _described(path: Path, folder: Path) -> InputFile:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    # A relative name is what a copy of the case needs, and tells a reader nothing of the user's home.
    if path.resolve().is_relative_to(bundled.FOLDER) and not path.resolve().is_relative_to(folder.resolve()):
        name = "(bundled)" / path.resolve().relative_to(bundled.FOLDER)
    else:
        name = Path(os.path.relpath(path, folder)) if path.drive == folder.drive else path
    return InputFile(name.as_posix(), path.stat().st_size, digest)
