"""Where compiled code is kept. Light to import."""

import os
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from wfopt_mdao.cli.console import tell


def compile_cache() -> AbstractContextManager:
    """Within this, Numba has a folder for its cache.

    It looks beside the package and in the user's home, and fails if it can write to neither. It then gets a
    temporary folder.
    """
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~"))  # noqa: PTH111 (`Path` can raise)
    places = (Path(__file__).parent, home if home.exists() else home.parent)
    if os.environ.get("NUMBA_CACHE_DIR") or any(os.access(place, os.W_OK) for place in places):
        return nullcontext()
    tell("note: compiled code cannot be kept, so every run compiles; set NUMBA_CACHE_DIR to a folder")
    folder = TemporaryDirectory(prefix="wfopt-")
    os.environ["NUMBA_CACHE_DIR"] = folder.name
    return folder
