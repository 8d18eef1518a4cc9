"""Numba's decorators, with the options that every kernel shares, and a disk cache that is safe to rely on.

The kernels pass each other tuples of some twenty arrays. The code that unpacks those from Python, and that
counts references to them, is slow to compile and to run, so only what needs it gets it. Numba also compiles
each callee again within every caller, so the large kernels call each other by address.
"""

import gc
import hashlib
import inspect
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial, wraps
from importlib import import_module
from io import BytesIO
from pathlib import Path
from threading import Event
from typing import Any

from numba import njit, types
from numba.core import cgutils
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import lower_builtin, type_callable

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from (wfopt_mdao[\w.]*) import", re.MULTILINE)
_SHARED: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_SEAL_BYTES = hashlib.sha256().digest_size
_RESULTS = {None: types.none, bool: types.boolean, int: types.int64, float: types.float64}
_ROWS = types.float64[:, ::1]  # the one kind of array that a kernel returns to another
_told = Event()


def entry(allocates: bool = False, inlined: bool = False, from_python: bool = True) -> Callable[[Any], Any]:
    """For a function that is compiled and cached by itself, on its first call from Python or from a kernel.

    One that makes arrays or is given a random generator `allocates`. A small one is `inlined` in its callers.
    """

    def decorate(function: Any) -> Any:
        name = function.__qualname__
        # Numba watches only the function's own file, though the cached code holds its callees' too. It names
        # the cache's files after the function, so with this name an upgrade never reads an older release's.
        function.__qualname__ += f"_{_digest(function.__module__)}"
        kernel = njit(**_SHARED, _nrt=allocates, no_cpython_wrapper=not from_python)(function)  # type: ignore[call-overload]
        try:
            kernel._cache = _Cache(function)  # as `cache=True` would, with Numba's own class
        except (RuntimeError, OSError):
            kernel._cache = _NoCache()
        return kernel if inlined or kernel is function else _by_address(kernel, name)

    return decorate


def _by_address(kernel: Any, name: str) -> Any:
    """The kernel as a function whose compiled callers ask Python for its address, when they first need it."""
    function = kernel.py_func

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return kernel(*arguments)

    def result(*_: Any) -> Any:
        return _RESULTS.get(function.__annotations__["return"], _ROWS)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        module = builder.module
        convention = context.call_conv
        types_ = (signature.return_type, signature.args)
        known = cgutils.add_global_variable(module, cgutils.voidptr_t, module.get_unique_name(name))
        known.linkage, known.initializer = "internal", cgutils.voidptr_t(None)
        with builder.if_then(cgutils.is_null(builder, builder.load(known)), likely=False):
            python = context.get_python_api(builder)
            state = python.gil_ensure()
            ask = python.unserialize(
                python.serialize_object(partial(_address, function.__module__, name, *types_))
            )
            found = python.call_function_objargs(ask, [])
            with builder.if_then(cgutils.is_null(builder, found)):
                python.gil_release(state)
                convention.return_exc(builder)
            builder.store(python.long_as_voidptr(found), known)
            python.gil_release(state)
        callee = builder.bitcast(builder.load(known), convention.get_function_type(*types_).as_pointer())
        status, value = convention.call_function(builder, callee, *types_, arguments)
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return value

    vars(result)["pysig"], vars(call)["kernel"] = inspect.signature(function), kernel
    type_callable(call)(lambda _context: result)
    lower_builtin(call, types.VarArg(types.Any))(generate)
    return call


def _address(module: str, name: str, result: Any, arguments: tuple[Any, ...]) -> int:
    found = getattr(import_module(module), name).kernel.get_compile_result(result(*arguments))
    assert found.signature.return_type == result, f"{name} does not return what its annotation says"
    with global_compiler_lock:
        return found.library.get_pointer_to_function(found.fndesc.llvm_func_name)


def inner(allocates: bool = False, **options: Any) -> Callable[[Any], Any]:
    """For a function that only compiled code may call, never Python. It is cached within its callers."""
    return njit(**_SHARED, **options, no_cpython_wrapper=True, _nrt=allocates)  # type: ignore[call-overload]


def is_compiled(function: Any) -> bool:
    """Whether an `entry` is in memory or on disk. If not, its first call takes some seconds."""
    function = getattr(function, "kernel", function)
    signatures = getattr(function, "signatures", True)  # under NUMBA_DISABLE_JIT it is a plain function
    return bool(signatures) or function._cache.holds_code()


def is_cached(function: Any) -> bool:
    """Whether what one process compiles of an `entry` can serve another."""
    return isinstance(getattr(getattr(function, "kernel", function), "_cache", None), _Cache)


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
