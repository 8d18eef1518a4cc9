"""Numba's decorator, with the options that the inner loops share."""

from typing import Any

from numba import njit


def leaf(**options: Any) -> Any:
    """For a function that allocates nothing. It counts no references, which for a tuple of arrays is slow."""
    shared: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False}
    return njit(**shared | options)
