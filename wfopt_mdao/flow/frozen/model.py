"""Build the frozen-thrust flow of a case."""

from dataclasses import replace
from statistics import mode
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from wfopt_mdao.flow.equations import Equations
from wfopt_mdao.flow.formula.derivative import adjoint, tangent
from wfopt_mdao.flow.formula.expression import Table, Value
from wfopt_mdao.flow.formula.machine import LANES
from wfopt_mdao.flow.formula.records import compile_assignments, slot
from wfopt_mdao.flow.frozen.kernel import SHARED, SLOTS, Frozen
from wfopt_mdao.flow.physics import for_gradients
from wfopt_mdao.flow.wake_model import Target
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

_CELLS = 256  # of the energy table, over merged deficits from 0 to 1
_MOST_SPEEDS = 200
_NEGLIGIBLE = 3e-5  # a deficit
_STEP = 0.2  # a deficit, as of a close neighbour's wake
_TYPICAL_GAP = 7  # rotor diameters, at which wakes at different speeds are compared
_SENSES = "+-"  # the wind along an axis, and against it


class FrozenFlow:
    """`kernels(wec)` gives what the functions of `frozen.kernel` take. Their energy is in `unit` Wh."""

    def __init__(self, case: Case) -> None:
        fleet, n = case.fleet, case.count
        turbine = replace(mode(fleet.turbines[:n]), hub_height=float(fleet.hub_heights[:n].max()))
        wake = replace(for_gradients(case.wake), turbulence="none", turbulence_parameters={})
        wind = replace(case.wind, grid=None)
        self._equations = Equations(Case(turbine=turbine, count=1, wind=wind, wake=wake, losses=case.losses))
        self._turbine, self._count = turbine, n
        self._rss = self._equations.physics.superposition.rule in ("rss", "max")
        self._span = 50 * turbine.diameter
        if case.site is not None:
            self._span = float(np.hypot(*np.ptp(np.reshape(case.site.bounds, (2, 2)), axis=0)))
        self._tabulate(case)
        self._kernels: dict[float, Frozen] = {}
        self._code: list[object] = []  # owns what the kernels address

    def kernels(self, wec: float = 1.0) -> Frozen:
        if wec not in self._kernels:
            functions = [compile_assignments(part, SLOTS, SHARED, True) for part in self._steps(wec)]
            self._code += functions
            addresses = np.array([function.address for function in functions], dtype=np.int64)
            self._kernels[wec] = Frozen(addresses, self._shared, self._cones(wec), self._count)
        return self._kernels[wec]

    def _operating(self, speed: Value) -> dict[str, Value]:
        """One turbine alone, at a speed at its hub."""
        return {"speed": speed, "ambient": speed, "yaw": 0.0, "height": self._turbine.hub_height}

    def _deficit(self, speed: float, x: Value, y: Value, wec: float = 1.0) -> Value:
        equations, state = self._equations, self._operating(speed)
        ct = float(equations.thrust(equations.fields(state.__getitem__)))
        turbine = equations.fields(state.__getitem__, ct=ct)
        rotor = equations.rotor(turbine, lambda _: self._turbulence)
        return equations.physics.effects(rotor, Target(x, y, 0.0, rotor.diameter, speed), wec)["loss"] / speed

    def _tabulate(self, case: Case) -> None:
        """Each direction's energy against the merged deficit at the speed that matters most."""
        equations = self._equations
        hours = equations.conditions["hours"]
        hub = equations.ambient(
            equations.fields(self._operating(0.0).__getitem__), equations.conditions.__getitem__
        )
        speeds, speed_of = _levels(hub, _MOST_SPEEDS)
        many = np.unique(case.wind.direction).size > 360
        direction = np.round(case.wind.direction, 0 if many else 6) % 360
        axes, axis_of = np.unique(np.round(direction % 180, 6), return_inverse=True)
        padded = -(-axes.size // LANES) * LANES
        weights = np.zeros((2 * padded, speeds.size))
        np.add.at(weights, (axis_of + padded * (direction >= 180), speed_of), hours)

        def power(speed: Array) -> Array:
            return equations.power(equations.fields(self._operating(speed).__getitem__))

        speeds = np.maximum(speeds, 1e-3)
        at_stake = weights.sum(axis=0) * np.maximum(power(speeds) - power(0.9 * speeds), 0) + 1e-30
        self._speed = float(np.average(speeds, weights=at_stake))
        self._turbulence = float(
            np.average(case.wind.turbulence_intensity, weights=hours * at_stake[speed_of] + 1e-30)
        )
        gap = _TYPICAL_GAP * self._turbine.diameter
        strength = np.array([self._deficit(speed, gap, 0.0) for speed in (self._speed, *speeds)])
        depth = np.linspace(0, 1, _CELLS + 1)
        energy = weights @ power(
            speeds[:, None] * (1 - np.outer(strength[1:] / (strength[0] + 1e-30), depth))
        )
        self.unit = float(energy[:, 0].sum()) or 1.0
        pieces = PchipInterpolator(np.arange(_CELLS + 1), energy / self.unit, axis=1).c
        self._tables = [Table(power_of_offset.T.ravel()) for power_of_offset in pieces]

        self._angles = np.radians(np.pad(axes, (0, padded - axes.size), "edge")).reshape(-1, LANES)
        rows = _CELLS * np.arange(2.0 * padded).reshape(2, -1, LANES)
        self._shared = np.stack([np.sin(self._angles), np.cos(self._angles), *rows], axis=1)

    def _cones(self, wec: float) -> Array:
        """For each vector of axes: its middle's sine and cosine, and (a, b) as in `Physics.reach`."""
        diameter = self._turbine.diameter
        x = np.geomspace(diameter / 2, self._span + diameter, 60)[:, None]
        y = (x + 6 * diameter) * wec * np.linspace(0, 1, 300)
        width = np.where(self._deficit(self._speed, x, y, wec) > _NEGLIGIBLE, y, 0).max(axis=1)
        growth = np.linspace(0, wec, 400)
        start = (width - growth[:, None] * x.T).max(axis=1)
        best = np.argmin(start + growth * self._span / 3)
        middle, half = self._angles[:, [0, -1]].mean(axis=1), np.ptp(self._angles, axis=1) / 2
        left = np.maximum(np.cos(half) - growth[best] * np.sin(half), 1e-9)
        cone = (max(start[best], diameter) / left, (growth[best] + np.sin(half)) / left)
        return np.column_stack([np.sin(middle), np.cos(middle), *cone])

    def _steps(self, wec: float) -> list[dict]:
        """The assignments of the kernel's functions, in its order."""

        def own(name: str) -> Value:
            return slot("own", name)

        def target(name: str) -> Value:
            return slot("target", name)

        sine, cosine = slot("shared", "sine"), slot("shared", "cosine")
        turned = self._equations.place(
            self._equations.fields(target, height=1.0), lambda k: slot("shared", k)
        )
        place = {target(name): turned[name] for name in ("down", "across")}
        place |= {target(name): 0.0 for name in ("total+", "total-", "d down", "d across")}

        along, across = target("down") - own("down"), target("across") - own("across")
        deficit = self._deficit(self._speed, np.abs(along), across, wec)
        term = deficit**2 if self._rss else deficit
        leads = along > 0  # `own` wakes `target` in the wind along the axis, and is waked in the other
        ahead, behind = np.where(leads, term, 0.0), np.where(leads, 0.0, term)
        felt = {own("total+"): own("total+") + behind, own("total-"): own("total-") + ahead}
        cast = felt | {
            target("total+"): target("total+") + ahead,
            target("total-"): target("total-") + behind,
        }

        harvest = {target("energy"): target("energy")}
        bend = {}
        for sense in _SENSES:
            total = target(f"total{sense}")
            depth = self._depth(total)
            energy = target("counted") * self._energy(depth, slot("shared", f"row{sense}"))
            slope = tangent([energy], {depth: 1.0})[0]
            harvest[target("energy")] += energy
            harvest[target(f"depth{sense}")], harvest[target(f"slope{sense}")] = depth, slope
            # The curvature of a parabola through the energy one step deeper, since kinks mislead a local one.
            deeper = target("counted") * self._energy(depth + _STEP, slot("shared", f"row{sense}"))
            bend[target(f"bend{sense}")] = (deeper - energy - slope * _STEP) / _STEP**2
            harvest[target(f"d total{sense}")] = slope * tangent([depth], {total: 1.0})[0]

        weight = np.where(leads, target("d total+") + own("d total-"), target("d total-") + own("d total+"))
        pull = adjoint([(term, weight)], {along: None, across: None})
        uncast: dict[Value, Value] = {}
        for name, gap in (("d down", along), ("d across", across)):
            uncast |= {
                target(name): target(name) + pull.get(gap, 0.0),
                own(name): own(name) - pull.get(gap, 0.0),
            }
        unplace = {
            target("d x"): target("d x") - sine * target("d down") + cosine * target("d across"),
            target("d y"): target("d y") - cosine * target("d down") - sine * target("d across"),
        }

        def waked(name: str) -> Value:
            return np.where(leads, target(f"{name}+"), target(f"{name}-"))

        # The others' loss to a newcomer, to second order in their merged deficits.
        added = self._depth(waked("total") + term) - waked("depth")
        harm = added * (waked("slope") + np.minimum(added, 2 * _STEP) * waked("bend"))
        probe = felt | {own("energy"): own("energy") + harm}
        return [place, cast, harvest, uncast, unplace, probe, bend]

    def _depth(self, total: Value) -> Value:
        return np.sqrt(total) if self._rss else total

    def _energy(self, depth: Value, row: Value) -> Value:
        place = np.minimum(depth, 1 - 1e-9) * _CELLS
        cell, energy = np.floor(place), 0.0
        for table in self._tables:
            energy = energy * (place - cell) + table[row + cell]
        return energy


def _levels(values: Array, most: int) -> tuple[Array, Any]:
    """The distinct values, rounded to an even grid where there are too many, and each value's place."""
    if np.unique(values).size > most:
        step = values.max() / most
        values = np.round(values / step) * step
    return np.unique(values, return_inverse=True)
