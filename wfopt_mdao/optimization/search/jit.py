"""Numba's decorators for the search, with the options that keep its first compilation short.

The kernels pass each other tuples of some twenty arrays. The code that unpacks those from Python, and that
counts references to them, takes longer to compile than the kernels' own, so only what needs it gets it.
"""

from typing import Any

from numba import njit

_SHARED: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry(allocates: bool = False) -> Any:
    """For a function that Python calls. One that is given a random generator `allocates`."""
    return njit(**_SHARED | {"cache": True, "_nrt": allocates})


def inner(allocates: bool = False, **options: Any) -> Any:
    """For a function that only compiled code may call, never Python. It is cached within its callers."""
    return njit(**_SHARED | {"no_cpython_wrapper": True, "_nrt": allocates} | options)
