"""The formulas of the frozen-thrust flow, as assignments to the slots of `frozen.kernel`.

A turbine has two totals. Where no wake depends on another, they are those of the wind along an axis and
against it, and one wake serves a pair in both. Otherwise they are those of the deficit and of the added
turbulence.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from wfopt_mdao.flow.effects.superposition import Merging
from wfopt_mdao.flow.equations import in_wind
from wfopt_mdao.flow.frozen.thrust import FrozenThrust
from wfopt_mdao.flow.ground import Fields
from wfopt_mdao.formula.derivative import adjoint, tangent
from wfopt_mdao.formula.expression import Expression, LookupTable, Value
from wfopt_mdao.formula.records import Assignments, slot

CELLS = 256  # of the energy table, over depths from 0 to 1
_STEP = 0.2  # a deficit, as of a close neighbour's wake
_ROUNDING = 1e-12

_own: Fields = partial(slot, "own")
_target: Fields = partial(slot, "target")
_shared: Fields = partial(slot, "shared")
_GAPS = {name: _target(name) - _own(name) for name in ("down", "across")}
_LEADS = _GAPS["down"] > 0  # `own` is upwind in the wind along the axis


class _Steps:
    """For the energy's `cubics`. The totals that `deficits` names are of deficits."""

    deficits: str

    def __init__(self, wakes: FrozenThrust, cubics: Sequence[LookupTable]) -> None:
        self._merging, self._cubics = wakes.merging, cubics

    def _common(self) -> dict[str, Assignments]:
        return {"place": _place(), "harvest": self._harvest(), "unplace": _unplace(), "bend": self._bend()}

    def _harvest(self) -> Assignments:
        """A turbine's energy from its totals, with the slopes."""
        found = {_target("energy"): _target("energy"), _target("d total2"): 0.0}
        for k in self.deficits:
            depth, energy, slope = self._read(k)
            found[_target("energy")] += energy
            found[_target(f"depth{k}")], found[_target(f"slope{k}")] = depth, slope
            found[_target(f"d total{k}")] = slope * tangent([depth], {_target(f"total{k}"): 1.0})[0]
        return found

    def _bend(self) -> Assignments:
        """The curvature of a parabola through the energy one step deeper, since kinks mislead a local one."""
        found = {}
        for k in self.deficits:
            depth, energy, slope = self._read(k)
            found[_target(f"bend{k}")] = (self._energy(depth + _STEP, k) - energy - slope * _STEP) / _STEP**2
        return found

    def _hurt(self, term: Value, waked: Fields) -> Assignments:
        """What the target would lose to a newcomer, `own`, by its parabola."""
        added = self._merging.depth(self._merging.join(waked("total"), term)) - waked("depth")
        return {
            _own("energy"): _own("energy")
            + added * (waked("slope") + np.minimum(added, 2 * _STEP) * waked("bend"))
        }

    def _read(self, k: str) -> tuple[Value, Value, Value]:
        """The target's depth, its energy, and the slope of that by the depth."""
        depth = self._merging.depth(_target(f"total{k}"))
        energy = self._energy(depth, k)
        return depth, energy, tangent([energy], {depth: 1.0})[0]

    def _energy(self, depth: Value, k: str) -> Value:
        place = np.minimum(depth, 1 - 1e-9) * CELLS
        cell, energy = np.floor(place), 0.0
        for table in self._cubics:
            energy = energy * (place - cell) + table[_shared(f"row{k}") + cell]
        return _target("counted") * energy


class PairedSteps(_Steps):
    deficits = "12"

    def __init__(self, wakes: FrozenThrust, cubics: Sequence[LookupTable], wec: float) -> None:
        super().__init__(wakes, cubics)
        self._term = self._merging.term(
            wakes.behind(np.abs(_GAPS["down"]), _GAPS["across"], wec)["loss"], 1.0
        )

    def by_name(self) -> dict[str, Assignments]:
        """Those of the kernel's `STEPS` that it calls where turbines need no order."""

        def weight(turbine: Fields, k: int) -> Value:
            return _weight(self._merging, self._term, turbine, k)

        def waked(name: str) -> Value:
            return np.where(_LEADS, _target(f"{name}1"), _target(f"{name}2"))

        cast = self._felt(_own, "21") | self._felt(_target, "12")
        both = np.where(_LEADS, weight(_target, 1) + weight(_own, 2), weight(_target, 2) + weight(_own, 1))
        feel = self._felt(_own, "21") | self._hurt(self._term, waked)
        return self._common() | {"cast": cast, "uncast": _uncast([(self._term, both)]), "feel": feel}

    def _felt(self, turbine: Fields, totals: str) -> Assignments:
        """Join the pair's term to the first of a turbine's totals if `own` leads, else to the second."""
        first, second = (turbine(f"total{k}") for k in totals)
        return {
            first: self._merging.join(first, np.where(_LEADS, self._term, 0.0)),
            second: self._merging.join(second, np.where(_LEADS, 0.0, self._term)),
        }


class OrderedSteps(_Steps):
    """A wake grows with its rotor's turbulence `intensity`, or scales with the speed that is `left`."""

    deficits = "1"

    def __init__(self, wakes: FrozenThrust, cubics: Sequence[LookupTable], wec: float) -> None:
        super().__init__(wakes, cubics)
        self._wakes, self._wec = wakes, wec

    def by_name(self) -> dict[str, Assignments]:
        merges, ambient = self._wakes.equations.merges, self._wakes.mean_turbulence
        turn = {_own("left"): np.maximum(1 - self._merging.depth(_own("total1")), 0.0)}
        turn[_own("intensity")] = (
            merges["added"].state(_own("total2"), ambient) if "added" in merges else ambient
        )
        changes = adjoint(
            [(value, _change(place)) for place, value in turn.items()], [_own("total1"), _own("total2")]
        )
        unturn = {_change(total): _change(total) + change for total, change in changes.items()}
        cast, felt = self._terms(_own, 1.0), self._terms(_target, -1.0)
        uncast = _uncast([(term, _weight(by, term, _target, k)) for k, by, term in cast], tuple(turn))
        hurt = self._hurt(cast[0][2], lambda name: _target(f"{name}1"))
        place = _place() | dict.fromkeys(map(_target, ("d left", "d intensity")), 0.0)
        casting = {
            "place": place,
            "cast": _joined(_target, cast),
            "uncast": uncast,
            "feel": _joined(_own, felt),
        }
        return self._common() | casting | {"turn": turn, "unturn": unturn, "hurt": hurt}

    def _terms(self, source: Fields, sign: float) -> list[tuple[int, Merging, Value]]:
        effects = self._wakes.behind(
            sign * _GAPS["down"], _GAPS["across"], self._wec, source("left"), source("intensity")
        )
        merges = enumerate(self._wakes.equations.merges.items(), 1)
        return [(k, by, by.term(effects[name], 1.0)) for k, (name, by) in merges]


def _change(place: Expression) -> Expression:
    return slot(place.tag[0], f"d {place.tag[1]}")


def _joined(turbine: Fields, terms: list[tuple[int, Merging, Value]]) -> Assignments:
    return {turbine(f"total{k}"): by.join(turbine(f"total{k}"), term) for k, by, term in terms}


def _weight(by: Merging, term: Value, turbine: Fields, k: int) -> Value:
    """The energy's slope by a term of one of a turbine's totals."""
    return by.counted(turbine(f"d total{k}"), term >= (1 - _ROUNDING) * turbine(f"total{k}"))


def _uncast(seeds: list[tuple[Value, Value]], states: tuple[Expression, ...] = ()) -> Assignments:
    """The adjoint of a cast."""
    gradient = adjoint(seeds, dict.fromkeys([*_GAPS.values(), *states]))
    found = {_change(state): _change(state) + gradient.get(state, 0.0) for state in states}
    for name, gap in _GAPS.items():
        found[_target(f"d {name}")] = _target(f"d {name}") + gradient.get(gap, 0.0)
        found[_own(f"d {name}")] = _own(f"d {name}") - gradient.get(gap, 0.0)
    return found


def _place() -> Assignments:
    """A turbine's position along and across the axis, and its sums at zero."""
    down, across = in_wind(_target("x"), _target("y"), _shared("sine"), _shared("cosine"))
    sums = dict.fromkeys(map(_target, ("total1", "total2", "d down", "d across")), 0.0)
    return {_target("down"): down, _target("across"): across} | sums


def _unplace() -> Assignments:
    """The adjoint of `_place`."""
    sine, cosine, down, across = _shared("sine"), _shared("cosine"), _target("d down"), _target("d across")
    return {
        _target("d x"): _target("d x") - sine * down + cosine * across,
        _target("d y"): _target("d y") - cosine * down - sine * across,
    }
