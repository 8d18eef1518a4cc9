"""Numba's decorators, with the options that the routing's loops share."""

from typing import Any

from numba import njit

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INTERNAL_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}

compiled = njit(cache=True, **_OPTIONS)
# For a function that only compiled code calls. It is cached as a part of its callers, and needs none of the
# code that unpacks Python's arguments, which for a tuple of arrays is slow to compile.
internal = njit(**_INTERNAL_OPTIONS)
