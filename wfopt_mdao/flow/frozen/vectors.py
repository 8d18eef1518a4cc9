"""One wake model's share of the frozen-thrust flow: vectors of directions, with tables and cones."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.frozen.kernel import SHARED, SLOTS, STEPS
from wfopt_mdao.flow.frozen.steps import CELLS, OrderedSteps, PairedSteps
from wfopt_mdao.flow.frozen.thrust import FrozenThrust
from wfopt_mdao.formula.expression import LookupTable, symbol, symbols
from wfopt_mdao.formula.machine import LANES, Function
from wfopt_mdao.formula.records import Banks, compile_assignments

_NEGLIGIBLE, _NEGLIGIBLE_IN_ORDER = 3e-5, 2e-4  # a deficit
_WIDEST = 16.0  # degrees of a vector in which turbines are sorted; only those abreast then change order
_MOST_ADDED = 0.12  # turbulence, for the cone of a typical waked rotor
_TURNS = ("turn", "unturn")  # the steps that are for one turbine, and have no targets


class Vectors:
    """`energy` is in Wh until `scale` is called. `span` is the longest distance, in m."""

    def __init__(self, wakes: FrozenThrust, diameter: float, span: float) -> None:
        self.wakes, self._diameter, self._span = wakes, diameter, span
        loss = wakes.behind(symbol("x"), symbol("y"), 1.0, symbol("left"), symbol("intensity"))["loss"]
        self.is_ordered = len(symbols([loss])) > 2
        directions = np.round(wakes.directions, 6)
        axes, axis_of = np.unique(
            directions if self.is_ordered else np.round(directions % 180, 6), return_inverse=True
        )
        place = _places(axes, _WIDEST if self.is_ordered else 180.0)
        padded = -(-(place[-1] + 1) // LANES) * LANES
        self.energy = np.zeros((2 * padded, CELLS + 1))
        row = place[axis_of] + padded * ((directions % 360 >= 180) & (not self.is_ordered))
        np.add.at(self.energy, row, wakes.energy(np.linspace(0, 1, CELLS + 1)))
        self._angles = np.radians(axes[np.searchsorted(place, np.arange(padded), side="right") - 1]).reshape(
            -1, LANES
        )
        rows = CELLS * np.arange(2.0 * padded).reshape(2, -1, LANES)
        self.shared = np.stack([np.sin(self._angles), np.cos(self._angles), *rows], axis=1)
        merges = (
            [*wakes.equations.merges.values(), wakes.merging][:2] if self.is_ordered else [wakes.merging] * 2
        )
        self.traits = np.tile([self.is_ordered, *(by.takes_greatest for by in merges)], (len(self.shared), 1))
        self._code: list[Function] = []  # owns what the kernels address

    def scale(self, factor: float) -> None:
        cubics = PchipInterpolator(np.arange(CELLS + 1), self.energy * factor, axis=1).c
        self._tables = [LookupTable(coefficients.T.ravel()) for coefficients in cubics]

    def functions(self, wec: float) -> np.ndarray:
        steps = (OrderedSteps if self.is_ordered else PairedSteps)(self.wakes, self._tables, wec).by_name()
        banks = Banks(SLOTS, SHARED)
        is_averaged = self.wakes.equations.physics.rotor_average == "overlap"  # whose series has a short form
        code = {
            name: compile_assignments(step, banks, each_target=name not in _TURNS, short_way=is_averaged)
            for name, step in steps.items()
        }
        self._code += code.values()
        return np.tile([code[name].address if name in code else 0 for name in STEPS], (len(self.shared), 1))

    def cones(self, wec: float) -> Array:
        """For each vector: its middle's sine and cosine, and (a, b) as in `Physics.reach`."""
        # The wake's half width, sampled; then the line above it that is lowest at a typical distance.
        x = np.geomspace(self._diameter / 2, self._span + self._diameter, 60)[:, None]
        y = (x + 6 * self._diameter) * wec * np.linspace(0, 1, 300)
        deficit = self.wakes.behind(x, y, wec, 1.0, np.hypot(self.wakes.mean_turbulence, _MOST_ADDED))["loss"]
        width = np.where(deficit > (_NEGLIGIBLE_IN_ORDER if self.is_ordered else _NEGLIGIBLE), y, 0).max(
            axis=1
        )
        growths = np.linspace(0, wec, 400)
        starts = (width - growths[:, None] * x.T).max(axis=1)
        best = np.argmin(starts + growths * self._span / 3)
        start, growth = max(starts[best], self._diameter), growths[best]
        # Widened to hold for every axis of the vector.
        middle, half = self._angles[:, [0, -1]].mean(axis=1), np.ptp(self._angles, axis=1) / 2
        left = np.maximum(np.cos(half) - growth * np.sin(half), 1e-9)
        return np.column_stack([np.sin(middle), np.cos(middle), start / left, (growth + np.sin(half)) / left])


def _places(axes: Array, widest: float) -> np.ndarray:
    """Each one's lane, counted through all vectors. A vector ends when it is full, or too wide."""
    places, first = [0], axes[0]
    for axis in axes[1:]:
        place = places[-1] + 1
        place = place if axis - first <= widest else -(-place // LANES) * LANES
        places.append(place)
        first = first if place % LANES else axis
    return np.array(places)
