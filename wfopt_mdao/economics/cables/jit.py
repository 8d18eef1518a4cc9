"""Numba's decorator, with the options that the routing's loops share."""

from numba import njit

compiled = njit(cache=True, nogil=True, error_model="numpy")
