"""The formulas of the frozen-thrust flow, as assignments to the slots of `frozen.kernel`.

A slot that ends in + is for the wind along an axis, and one in - for the wind against it. A pair's wake
serves both: in one `own` wakes `target`, and in the other it is waked.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from wfopt_mdao.flow.equations import in_wind
from wfopt_mdao.flow.ground import Fields
from wfopt_mdao.flow.superposition import Superposition
from wfopt_mdao.formula.derivative import adjoint, tangent
from wfopt_mdao.formula.expression import Table, Value
from wfopt_mdao.formula.records import Assignments, slot

CELLS = 256  # of the energy table, over depths from 0 to 1
_STEP = 0.2  # a deficit, as of a close neighbour's wake
_ROUNDING = 1e-12
_SENSES = "+-"

_own: Fields = partial(slot, "own")
_target: Fields = partial(slot, "target")
_shared: Fields = partial(slot, "shared")


class FrozenSteps:
    """For wakes of `deficit(down, across)`, the case's `merging`, and the energy's cubics."""

    def __init__(
        self, deficit: Callable[[Value, Value], Value], merging: Superposition, cubics: Sequence[Table]
    ) -> None:
        self._merging, self._cubics = merging, cubics
        self._gaps = {name: _target(name) - _own(name) for name in ("down", "across")}
        self._leads = self._gaps["down"] > 0  # `own` is upwind in the wind along the axis
        self._term = merging.term(deficit(np.abs(self._gaps["down"]), self._gaps["across"]), 1.0)

    def in_order(self) -> list[Assignments]:
        """As the kernel numbers them."""
        cast = self._felt(_own, "-+") | self._felt(_target, "+-")
        return [_place(), cast, self._harvest(), self._uncast(), _unplace(), self._probe(), self._bend()]

    def _felt(self, turbine: Fields, senses: str) -> Assignments:
        """Join the pair's term to a turbine's total of the first sense if `own` leads, else of the second."""
        first, second = (turbine(f"total{sense}") for sense in senses)
        return {
            first: self._merging.join(first, np.where(self._leads, self._term, 0.0)),
            second: self._merging.join(second, np.where(self._leads, 0.0, self._term)),
        }

    def _harvest(self) -> Assignments:
        """A turbine's energy from its totals, with the slopes."""
        found = {_target("energy"): _target("energy")}
        for sense in _SENSES:
            total = _target(f"total{sense}")
            depth, energy, slope = self._read(sense)
            found[_target("energy")] += energy
            found[_target(f"depth{sense}")], found[_target(f"slope{sense}")] = depth, slope
            found[_target(f"d total{sense}")] = slope * tangent([depth], {total: 1.0})[0]
        return found

    def _uncast(self) -> Assignments:
        """The adjoint of the cast."""

        def felt(turbine: Fields, sense: str) -> Value:
            is_greatest = self._term >= (1 - _ROUNDING) * turbine(f"total{sense}")
            return self._merging.counted(turbine(f"d total{sense}"), is_greatest)

        weight = np.where(
            self._leads, felt(_target, "+") + felt(_own, "-"), felt(_target, "-") + felt(_own, "+")
        )
        gradient, found = adjoint([(self._term, weight)], dict.fromkeys(self._gaps.values())), {}
        for name, gap in self._gaps.items():
            found[_target(f"d {name}")] = _target(f"d {name}") + gradient.get(gap, 0.0)
            found[_own(f"d {name}")] = _own(f"d {name}") - gradient.get(gap, 0.0)
        return found

    def _bend(self) -> Assignments:
        """The curvature of a parabola through the energy one step deeper, since kinks mislead a local one."""
        found = {}
        for sense in _SENSES:
            depth, energy, slope = self._read(sense)
            deeper = self._energy(depth + _STEP, sense)
            found[_target(f"bend{sense}")] = (deeper - energy - slope * _STEP) / _STEP**2
        return found

    def _probe(self) -> Assignments:
        """The wakes that a newcomer, `own`, would feel, and what the others lose, by their parabolas."""
        total, depth, slope, bend = (
            np.where(self._leads, _target(f"{name}+"), _target(f"{name}-"))
            for name in ("total", "depth", "slope", "bend")
        )
        added = self._merging.depth(self._merging.join(total, self._term)) - depth
        change = added * (slope + np.minimum(added, 2 * _STEP) * bend)
        return self._felt(_own, "-+") | {_own("energy"): _own("energy") + change}

    def _read(self, sense: str) -> tuple[Value, Value, Value]:
        """The target's depth, its energy, and the slope of that by the depth."""
        depth = self._merging.depth(_target(f"total{sense}"))
        energy = self._energy(depth, sense)
        return depth, energy, tangent([energy], {depth: 1.0})[0]

    def _energy(self, depth: Value, sense: str) -> Value:
        place = np.minimum(depth, 1 - 1e-9) * CELLS
        cell, energy = np.floor(place), 0.0
        for table in self._cubics:
            energy = energy * (place - cell) + table[_shared(f"row{sense}") + cell]
        return _target("counted") * energy


def _place() -> Assignments:
    """A turbine's position along and across the axis, and its sums at zero."""
    down, across = in_wind(_target("x"), _target("y"), _shared("sine"), _shared("cosine"))
    sums = dict.fromkeys(map(_target, ("total+", "total-", "d down", "d across")), 0.0)
    return {_target("down"): down, _target("across"): across} | sums


def _unplace() -> Assignments:
    """The adjoint of `_place`."""
    sine, cosine, down, across = _shared("sine"), _shared("cosine"), _target("d down"), _target("d across")
    return {
        _target("d x"): _target("d x") - sine * down + cosine * across,
        _target("d y"): _target("d y") - cosine * down - sine * across,
    }
