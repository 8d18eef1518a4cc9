"""Build the frozen-thrust flow of a case."""

from dataclasses import replace
from functools import partial
from statistics import mode

import numpy as np
from scipy.interpolate import PchipInterpolator

from wfopt_mdao.flow.frozen.kernel import SHARED, SLOTS, Frozen
from wfopt_mdao.flow.frozen.steps import CELLS, FrozenSteps
from wfopt_mdao.flow.frozen_thrust import FrozenThrust
from wfopt_mdao.flow.physics import for_gradients
from wfopt_mdao.formula.expression import Table
from wfopt_mdao.formula.machine import LANES, Function
from wfopt_mdao.formula.records import Banks, compile_assignments
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

_NEGLIGIBLE = 3e-5  # a deficit
_SPAN = 50  # rotor diameters across a farm that has no site


class FrozenFlow:
    """`kernels(wec)` gives what the functions of `frozen.kernel` take. Their energy is in `unit` Wh."""

    def __init__(self, case: Case) -> None:
        fleet, n = case.fleet, case.count
        turbine = replace(mode(fleet.turbines[:n]), hub_height=float(fleet.hub_heights[:n].max()))
        wake = replace(for_gradients(case.wake), turbulence="none", turbulence_parameters={})
        wind = replace(case.wind, grid=None)
        self._wakes = FrozenThrust(Case(turbine=turbine, count=1, wind=wind, wake=wake, losses=case.losses))
        self._diameter, self._count = turbine.diameter, n
        self._span = _SPAN * turbine.diameter  # m
        if case.site is not None:
            self._span = float(np.hypot(*np.ptp(np.reshape(case.site.bounds, (2, 2)), axis=0)))
        self._tabulate()
        self._kernels: dict[float, Frozen] = {}
        self._code: list[Function] = []  # owns what the kernels address

    def kernels(self, wec: float = 1.0) -> Frozen:
        if wec not in self._kernels:
            steps = FrozenSteps(
                partial(self._wakes.deficit_behind, wec=wec), self._wakes.merging, self._tables
            )
            banks = Banks(SLOTS, SHARED)
            functions = [compile_assignments(step, banks, each_target=True) for step in steps.in_order()]
            self._code += functions
            addresses = np.array([function.address for function in functions], dtype=np.int64)
            self._kernels[wec] = Frozen(addresses, self._shared, self._cones(wec), self._count)
        return self._kernels[wec]

    def _tabulate(self) -> None:
        """The axes, padded to whole vectors, and cubics of the energy in the wind along and against each."""
        directions = np.round(self._wakes.directions, 6)
        axes, axis_of = np.unique(np.round(directions % 180, 6), return_inverse=True)
        padded = -(-axes.size // LANES) * LANES
        energy = np.zeros((2 * padded, CELLS + 1))
        row = axis_of + padded * (directions % 360 >= 180)
        np.add.at(energy, row, self._wakes.energy(np.linspace(0, 1, CELLS + 1)))
        self.unit = float(energy[:, 0].sum()) or 1.0
        cubics = PchipInterpolator(np.arange(CELLS + 1), energy / self.unit, axis=1).c
        self._tables = [Table(coefficients.T.ravel()) for coefficients in cubics]

        self._angles = np.radians(np.pad(axes, (0, padded - axes.size), "edge")).reshape(-1, LANES)
        rows = CELLS * np.arange(2.0 * padded).reshape(2, -1, LANES)
        self._shared = np.stack([np.sin(self._angles), np.cos(self._angles), *rows], axis=1)

    def _cones(self, wec: float) -> Array:
        """For each vector of axes: its middle's sine and cosine, and (a, b) as in `Physics.reach`."""
        # The wake's half width, sampled; then the line above it that is lowest at a typical distance.
        x = np.geomspace(self._diameter / 2, self._span + self._diameter, 60)[:, None]
        y = (x + 6 * self._diameter) * wec * np.linspace(0, 1, 300)
        width = np.where(self._wakes.deficit_behind(x, y, wec) > _NEGLIGIBLE, y, 0).max(axis=1)
        growths = np.linspace(0, wec, 400)
        starts = (width - growths[:, None] * x.T).max(axis=1)
        best = np.argmin(starts + growths * self._span / 3)
        start, growth = max(starts[best], self._diameter), growths[best]
        # Widened to hold for every axis of the vector.
        middle, half = self._angles[:, [0, -1]].mean(axis=1), np.ptp(self._angles, axis=1) / 2
        left = np.maximum(np.cos(half) - growth * np.sin(half), 1e-9)
        return np.column_stack([np.sin(middle), np.cos(middle), start / left, (growth + np.sin(half)) / left])
