"""Numba's decorators, with the options that every kernel shares, and a disk cache that cannot go stale.

The kernels pass each other tuples of some twenty arrays. The code that unpacks those from Python, and that
counts references to them, is slow to compile and to run, so only what needs it gets it.
"""

import gc
import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from (wfopt_mdao[\w.]*) import", re.MULTILINE)
_SHARED: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry(allocates: bool = False) -> Callable[[Any], Any]:
    """For a function that Python calls. One that makes arrays or is given a random generator `allocates`."""

    def decorate(function: Any) -> Any:
        # Numba watches only the function's own file, though the cached code holds its callees' too. It names
        # the cache's files after the function, so with this name an upgrade never reads an older release's.
        function.__qualname__ += f"_{_digest(function.__module__)}"
        return njit(**_SHARED, cache=True, _nrt=allocates)(function)  # type: ignore[call-overload]

    return decorate


def inner(allocates: bool = False, **options: Any) -> Callable[[Any], Any]:
    """For a function that only compiled code may call, never Python. It is cached within its callers."""
    return njit(**_SHARED, **options, no_cpython_wrapper=True, _nrt=allocates)  # type: ignore[call-overload]


def is_compiled(function: Any) -> bool:
    """Whether an `entry` is in memory or on disk. If not, its first call takes some seconds."""
    # Only Numba knows whether its cache is stale, and it has no public way to ask.
    with suppress(AttributeError):
        return bool(function.signatures or function._cache._cache_file._load_index())
    return True


@contextmanager
def rare_collections() -> Iterator[None]:
    """Compiling makes millions of lasting objects, and seeking garbage among them takes a fifth of it."""
    before = gc.get_threshold()
    gc.set_threshold(100_000, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)


@cache
def _digest(module: str) -> str:
    """Of a module's source and of what it imports from the package, and so on through modules of kernels."""
    sources, waiting = {}, [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            path = _ROOT.joinpath(*name.split("."))
            sources[name] = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
            imported = [found.decode() for found in _IMPORT.findall(sources[name])]
            waiting += imported if __name__ in imported else []
    return hashlib.sha256(b"".join(sources.values())).hexdigest()[:8]
