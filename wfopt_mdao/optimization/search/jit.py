"""Numba's decorators for the search, with the options that keep its first compilation short.

The kernels pass each other tuples of some twenty arrays. The code that unpacks those from Python, and that
counts references to them, takes longer to compile than the kernels' own, so only what needs it gets it.
"""

from typing import Any

from numba import njit


def _compiled(**options: Any) -> Any:
    shared: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return njit(**shared | options)


def entry(allocates: bool = False) -> Any:
    """For a function that Python calls. One that is given a random generator `allocates`."""
    return _compiled(cache=True, _nrt=allocates)


def inner(allocates: bool = False, **options: Any) -> Any:
    """For a function that only compiled code may call, never Python. It is cached within its callers."""
    return _compiled(no_cpython_wrapper=True, _nrt=allocates, **options)
