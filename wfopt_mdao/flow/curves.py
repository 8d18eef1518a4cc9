"""Turbines' power and thrust curves as formulas: from a table, or from a rotor's size."""

from collections.abc import Sequence

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.expression import Expression, LiveTable, LookupTable, Value, sloped
from wfopt_mdao.formula.formulas import Values
from wfopt_mdao.plant.turbine import Turbine, wind_power

KNOT = 2.0**-17  # m/s; within this of a knot, a centred slope is that of a central difference of this step
_MOST_CELLS = 4096


class Curves:
    """The piecewise polynomials of several types of turbine, laid end to end along one axis.

    A uniform grid over that axis points at a piece, and a comparison or two finish the search. At a knot
    the piece to the left holds, as wakes only lower a speed.
    """

    def __init__(self, types: Sequence[Turbine], live: Sequence[str] = (), centred: bool = False) -> None:
        """The first type's `live` curves may be replaced.

        If `centred`, a knot has the mean of its two slopes.
        """
        self._centred = centred
        starts = [turbine.power_curve.x[:-1] for turbine in types]
        self._top = float(max(turbine.power_curve.x[-1] for turbine in types))
        self._span = self._top + 2  # keeps one type's pieces clear of the next one's
        edges = np.concatenate([np.r_[-1, s[1:]] + kind * self._span for kind, s in enumerate(starts)])
        self._cell = max(np.abs(np.diff(edges)).min() * 0.99, self._span / _MOST_CELLS)
        grid = np.arange(len(types) * self._span / self._cell + 1) * self._cell
        first, last = (np.searchsorted(edges, grid + self._cell * side) - 1 for side in (-1e-6, 1 + 1e-6))
        self._steps = int((last - first).max())
        ends = np.r_[edges[1:], np.inf]
        self._first = LookupTable(first)
        self._first_end = LookupTable(ends[first])
        self._end = LookupTable(ends)
        self._start = LookupTable(np.concatenate(starts))
        self._coefficients: dict[str, list[LookupTable]] = {}
        for curve in ("power", "thrust"):
            rows = np.hstack([getattr(turbine, f"{curve}_curve").c for turbine in types])
            # The row that a new value changes.
            lowest = 2 if types[0].interpolation_of(curve) == "linear" else 0
            kinds = (LiveTable if curve in live and row >= lowest else LookupTable for row in range(4))
            self._coefficients[curve] = [kind(row) for kind, row in zip(kinds, rows, strict=True)]

    def replace(self, curve: str, pieces: Array) -> None:
        for table, row in zip(self._coefficients[curve], pieces, strict=True):
            if isinstance(table, LiveTable):
                table.values[: row.size] = row

    def read(self, curve: str, kind: Value, speed: Value) -> Value:
        """The `power` in W, or the coefficient of `thrust`. `kind` is a turbine's place among the types."""
        value, _ = self._read(self._coefficients[curve], kind, speed)
        if not self._centred or not isinstance(speed, Expression):
            return value
        (low, left), (high, right) = (
            self._read(self._coefficients[curve], kind, speed + side * KNOT) for side in (-1, 1)
        )
        return np.where(np.equal(left, right), value, sloped(value, (speed, (high - low) / (2 * KNOT))))

    def _read(self, coefficients: list[LookupTable], kind: Value, speed: Value) -> tuple[Value, Value]:
        """The value, and its piece."""
        speed = np.clip(speed, 0.0, self._top)
        place = speed + kind * self._span
        piece, end = self._first[place / self._cell], self._first_end[place / self._cell]
        for _ in range(self._steps):
            piece = np.where(place > end, piece + 1, piece)
            end = self._end[piece]
        offset, value = speed - self._start[piece], 0.0
        for coefficient in coefficients:
            value = value * offset + coefficient[piece]
        return value, piece


def generic_curves(air_density: float, cp: float, ct: float, knee: float, given: Values) -> Values:
    """The power is the smooth least of the rotor's and the rated one.

    Pitching lowers the induction to match.
    """
    rotor = cp * wind_power(given["rotor_diameter"], given["speed"], air_density)
    share = (1 + (rotor / given["rated_power"]) ** knee) ** (-1 / knee)  # of the rotor's power
    free = (1 - np.sqrt(1 - ct)) / 2
    wanted = share * free * (1 - free) ** 2
    induction = share * free
    for _ in range(8):  # Newton's method on a (1 - a)², to which the power is in proportion
        induction = induction - (induction * (1 - induction) ** 2 - wanted) / (
            (1 - induction) * (1 - 3 * induction)
        )
    running = given["running"]
    return {"power_curve": running * share * rotor, "thrust_curve": running * 4 * induction * (1 - induction)}
