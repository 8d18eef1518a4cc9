"""Turbines' power and thrust curves as formulas."""

from collections.abc import Sequence

import numpy as np

from wfopt_mdao.formula.expression import Table, Value
from wfopt_mdao.plant.turbine import Turbine

_MOST_CELLS = 4096


class Curves:
    """The piecewise polynomials of several types of turbine, laid end to end along one axis.

    A uniform grid over that axis points at a piece, and a comparison or two finish the search. At a knot
    the piece to the left holds, as wakes only lower a speed.
    """

    def __init__(self, types: Sequence[Turbine]) -> None:
        starts = [turbine.power_curve.x[:-1] for turbine in types]
        self._top = float(max(turbine.power_curve.x[-1] for turbine in types))
        self._span = self._top + 2  # keeps one type's pieces clear of the next one's
        edges = np.concatenate([np.r_[-1, s[1:]] + kind * self._span for kind, s in enumerate(starts)])
        self._cell = max(np.abs(np.diff(edges)).min() * 0.99, self._span / _MOST_CELLS)
        grid = np.arange(len(types) * self._span / self._cell + 1) * self._cell
        first, last = (np.searchsorted(edges, grid + self._cell * side) - 1 for side in (-1e-6, 1 + 1e-6))
        self._steps = int((last - first).max())
        ends = np.r_[edges[1:], np.inf]
        self._first, self._first_end, self._end = Table(first), Table(ends[first]), Table(ends)
        self._start = Table(np.concatenate(starts))
        self._power = [Table(row) for row in np.hstack([turbine.power_curve.c for turbine in types])]
        self._thrust = [Table(row) for row in np.hstack([turbine.thrust_curve.c for turbine in types])]

    def power(self, kind: Value, speed: Value) -> Value:
        """In W. `kind` is a turbine's place among the types."""
        return self._read(self._power, kind, speed)

    def thrust(self, kind: Value, speed: Value) -> Value:
        return self._read(self._thrust, kind, speed)

    def _read(self, coefficients: list[Table], kind: Value, speed: Value) -> Value:
        speed = np.clip(speed, 0.0, self._top)
        place = speed + kind * self._span
        piece, end = self._first[place / self._cell], self._first_end[place / self._cell]
        for _ in range(self._steps):
            piece = np.where(place > end, piece + 1, piece)
            end = self._end[piece]
        offset, value = speed - self._start[piece], 0.0
        for coefficient in coefficients:
            value = value * offset + coefficient[piece]
        return value
