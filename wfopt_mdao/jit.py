"""Numba's decorators, with the options that every kernel shares, and a disk cache that is safe to rely on.

The kernels pass each other tuples of some twenty arrays. The code that unpacks those from Python, and that
counts references to them, is slow to compile and to run, so only what needs it gets it.
"""

import gc
import hashlib
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from io import BytesIO
from pathlib import Path
from threading import Event
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from (wfopt_mdao[\w.]*) import", re.MULTILINE)
_SHARED: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_SEAL_BYTES = hashlib.sha256().digest_size
_told = Event()


def entry(allocates: bool = False) -> Callable[[Any], Any]:
    """For a function that Python calls. One that makes arrays or is given a random generator `allocates`."""

    def decorate(function: Any) -> Any:
        # Numba watches only the function's own file, though the cached code holds its callees' too. It names
        # the cache's files after the function, so with this name an upgrade never reads an older release's.
        function.__qualname__ += f"_{_digest(function.__module__)}"
        kernel = njit(**_SHARED, _nrt=allocates)(function)  # type: ignore[call-overload]
        try:
            kernel._cache = _Cache(function)  # as `cache=True` would, with Numba's own class
        except (RuntimeError, OSError):
            kernel._cache = _NoCache()
        return kernel

    return decorate


def inner(allocates: bool = False, **options: Any) -> Callable[[Any], Any]:
    """For a function that only compiled code may call, never Python. It is cached within its callers."""
    return njit(**_SHARED, **options, no_cpython_wrapper=True, _nrt=allocates)  # type: ignore[call-overload]


def is_compiled(function: Any) -> bool:
    """Whether an `entry` is in memory or on disk. If not, its first call takes some seconds."""
    signatures = getattr(function, "signatures", True)  # under NUMBA_DISABLE_JIT it is a plain function
    return bool(signatures) or function._cache.holds_code()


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


class _SealedFiles(IndexDataCacheFile):
    """Numba's files, each with its digest at its end. A damaged one counts as absent, and is written anew.

    Unchecked, garbled machine code would load, and then crash or compute something else.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        # An index is written before its data, so after a failure or a race it can point at other code.
        saved_key, data = super().load(key) or (None, None)
        return data if saved_key == key else None

    def _load_index(self) -> dict[Any, str]:
        return super()._load_index() if _is_sealed(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_sealed(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[BytesIO]:
        yield (contents := BytesIO())
        with super()._open_for_write(filepath) as file:
            file.write(contents.getvalue() + hashlib.sha256(contents.getvalue()).digest())


def _is_sealed(path: str) -> bool:
    with suppress(OSError):
        contents = Path(path).read_bytes()
        return hashlib.sha256(contents[:-_SEAL_BYTES]).digest() == contents[-_SEAL_BYTES:]
    return False


class _Cache(FunctionCache):
    """A cache only saves time, so whatever goes wrong with it, the function is compiled and runs."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def holds_code(self) -> bool:
        files = self._cache_file
        with suppress(Exception):
            return any(_is_sealed(files._data_path(name)) for name in files._load_index().values())
        return False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            _tell_unkept(f"in {self.cache_path} ({getattr(error, 'strerror', None) or error})")


class _NoCache(NullCache):
    """Where neither NUMBA_CACHE_DIR, the package's folder nor the user's cache can be written."""

    def holds_code(self) -> bool:
        return False

    def save_overload(self, sig: Any, cres: Any) -> None:
        _tell_unkept("in any folder")


def _tell_unkept(where: str) -> None:
    """Once. It is logged, since a caller may have made warnings into errors."""
    if not _told.is_set():
        _told.set()
        logging.getLogger(__name__).warning(
            "note: compiled code cannot be kept %s, so the next run compiles again; "
            "set NUMBA_CACHE_DIR to a folder that can be written",
            where,
        )
