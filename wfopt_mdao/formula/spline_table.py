"""A smooth table of several variables, for a function that takes a solver to evaluate."""

from collections.abc import Sequence
from itertools import product
from math import prod

import numpy as np
from scipy.ndimage import spline_filter

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.expression import LookupTable, Value

_MARGIN = 12  # nodes by which the values are continued, so that the ends are as exact as the middle


class SplineTable:
    """The quadratic spline through `values` on an even grid from 0 to `ends`. Beyond these, the ends hold."""

    def __init__(self, values: Array, ends: Sequence[float]) -> None:
        self._shape, self._ends = values.shape, ends
        padded = np.pad(values, _MARGIN, mode="reflect", reflect_type="odd")
        kept = (slice(_MARGIN - 1, 1 - _MARGIN),) * values.ndim
        coefficients = np.ascontiguousarray(spline_filter(padded, order=2)[kept])
        self._strides = [stride // coefficients.itemsize for stride in coefficients.strides]
        self._table = LookupTable(coefficients.ravel())

    def __call__(self, *coordinates: Value) -> Value:
        first, axes = 0.0, []
        for value, size, end, stride in zip(coordinates, self._shape, self._ends, self._strides, strict=True):
            place = np.clip(value, 0.0, end) * ((size - 1) / end)
            nearest = np.floor(place + 0.5)
            t = place - nearest
            first = first + stride * nearest
            axes.append([(0, (0.5 - t) ** 2 / 2), (stride, 0.75 - t * t), (2 * stride, (0.5 + t) ** 2 / 2)])
        corners = (zip(*corner, strict=True) for corner in product(*axes))
        return sum(prod(weights) * self._table[first + sum(offsets)] for offsets, weights in corners)
