"""Numba's decorators, with the options that the inner loops share, and whether their code is ready."""

from contextlib import suppress
from typing import Any

from numba import njit

_SHARED: dict[str, Any] = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def leaf(**options: Any) -> Any:
    """For a function that allocates nothing. It counts no references, which for a tuple of arrays is slow."""
    return njit(**_SHARED | options)


def inner(**options: Any) -> Any:
    """For a `leaf` that only compiled code calls: a call from Python would crash.

    The wrapper that Python needs can take longer to compile than the function. The caller's cache holds it.
    """
    return leaf(**{"cache": False, "no_cpython_wrapper": True} | options)


def is_cached(function: Any) -> bool:
    """Whether a function's code is in memory or on disk. If not, its first call takes some seconds."""
    # Only Numba knows whether its cache is stale, and it has no public way to ask.
    with suppress(AttributeError):
        return bool(function.signatures or function._cache._cache_file._load_index())
    return True
