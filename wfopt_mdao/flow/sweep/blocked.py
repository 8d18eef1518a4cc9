"""The sweep where rotors also slow the wind ahead of them, so that no order solves the farm in one walk.

It is a Gauss-Seidel iteration: the wakes are solved under a held blockage, which is then worked out anew.
The tangent and the adjoint solve the same system, linearized. A condition drops out once it has converged.
"""

from collections.abc import Callable, Mapping
from copy import copy
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.equations import BLOCKED
from wfopt_mdao.flow.sweep.job import Indices
from wfopt_mdao.flow.sweep.program import ADJOINT, TANGENT, VALUE
from wfopt_mdao.flow.sweep.runner import Sweep
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import InputError

_TOLERANCE = 1e-8  # of the last change, over the greatest value; what is left is some thirty times less
_MOST_ITERATIONS = 300
_TOTAL, _CHANGE = f"total {BLOCKED}", f"d total {BLOCKED}"

Slots = dict[str, Value]


class NotConverged(InputError):
    pass


class BlockedSweep:
    """It is run as a `Sweep` is."""

    def __init__(self, wakes: Sweep, blockage: Sweep, states: tuple[str, ...]) -> None:
        self._wakes, self._blockage, self._states = wakes, blockage, states
        self._changes = tuple(f"d {state}" for state in states)

    def select(self, columns: Indices) -> "BlockedSweep":
        other = copy(self)
        other._wakes, other._blockage = self._wakes.select(columns), self._blockage.select(columns)
        return other

    def run(
        self,
        given: Mapping[str, Value],
        *,
        totals: tuple[str, ...] = (),
        fields: tuple[str, ...] = (),
        mode: int = VALUE,
        chain: bool = True,
        wakes: bool = True,
    ) -> dict[str, Array]:
        asked: dict[str, Any] = {"totals": totals, "fields": fields, "mode": mode, "chain": chain}
        if not wakes:
            return self._wakes.run(given, **asked, wakes=False)
        point = {name: value for name, value in given.items() if not name.startswith("d ")}
        seeds = {name: value for name, value in given.items() if name not in point}
        if "speed" in point:
            blocked = self._blockage.run(point, fields=(_TOTAL,))[_TOTAL]
        else:
            blocked = self._solve(BlockedSweep._value, point)
            if mode != VALUE:
                point |= self._wakes.run(point | {_TOTAL: blocked}, fields=self._states)
        held = point | {_TOTAL: blocked}
        if mode == VALUE:
            return self._wakes.run(held, **asked)
        if mode == TANGENT:
            if chain:
                change = self._solve(BlockedSweep._tangent, held | seeds)
            else:
                change = self._blockage.run(point | seeds, fields=(_CHANGE,), mode=TANGENT)[_CHANGE]
            return self._wakes.run(held | seeds | {_CHANGE: change}, **asked)
        if chain:
            weights = self._solve(BlockedSweep._adjoint, held | seeds)
        else:
            weights = self._wakes.run(held | seeds, fields=(_CHANGE,), mode=ADJOINT, chain=False)[_CHANGE]
        slopes = [tuple(name for name in names if name.startswith("d ")) for names in (totals, fields)]
        slopes[1] = tuple(dict.fromkeys(slopes[1] + self._changes * chain))
        direct = self._blockage.run(
            point | {_CHANGE: weights}, totals=slopes[0], fields=slopes[1], mode=ADJOINT
        )
        if chain:
            seeds |= {name: seeds.get(name, 0.0) + direct.pop(name) for name in self._changes}
        return {
            name: part + direct.get(name, 0.0)
            for name, part in self._wakes.run(held | seeds, **asked).items()
        }

    def _value(self, given: Slots, blocked: Array) -> Array:
        states = self._wakes.run(given | {_TOTAL: blocked}, fields=self._states)
        return self._blockage.run(given | states, fields=(_TOTAL,))[_TOTAL]

    def _tangent(self, given: Slots, change: Array) -> Array:
        states = self._wakes.run(given | {_CHANGE: change}, fields=self._changes, mode=TANGENT)
        point = {name: value for name, value in given.items() if name != _TOTAL}
        return self._blockage.run(point | states, fields=(_CHANGE,), mode=TANGENT)[_CHANGE]

    def _adjoint(self, given: Slots, weights: Array) -> Array:
        point = {name: value for name, value in given.items() if name != _TOTAL and not name.startswith("d ")}
        states = self._blockage.run(point | {_CHANGE: weights}, fields=self._changes, mode=ADJOINT)
        seeds = {name: given.get(name, 0.0) + part for name, part in states.items()}
        return self._wakes.run(given | seeds, fields=(_CHANGE,), mode=ADJOINT)[_CHANGE]

    def _solve(self, step: "Callable[[BlockedSweep, Slots, Array], Array]", given: Slots) -> Array:
        """The fixed point (N, C) of `step`.

        Each condition is relaxed by Aitken's rule (Irons and Tuck 1969).
        """
        found, columns, scale = np.zeros(self._wakes.shape), self._wakes.columns, 0.0
        now, before, relaxation = found[:, columns], None, np.ones(columns.size)
        for _ in range(_MOST_ITERATIONS):
            found[:, columns] = new = step(self.select(columns), self._narrowed(given, columns), now)
            residual, scale = new - now, scale or float(np.abs(new).max(initial=0.0))
            if before is not None:
                turn = residual - before
                ratio = -(before * turn).sum(axis=0) / ((turn * turn).sum(axis=0) + 1e-300)
                relaxation = np.clip(relaxation * np.abs(ratio), 0.02, 1.5)
            going = ~(np.abs(residual).max(axis=0) <= _TOLERANCE * scale)
            if not going.any():
                return found
            columns, before, relaxation = columns[going], residual[:, going], relaxation[going]
            now = now[:, going] + relaxation * before
        raise NotConverged(
            f"the blockage did not converge in {columns.size} of the wind's conditions; a thrust curve that "
            "jumps, or turbines that stand within a diameter of each other, can cause that"
        )

    def _narrowed(self, given: Slots, columns: Indices) -> Slots:
        varies = self._wakes.varies_by_condition
        return {name: value[..., columns] if varies(name, value) else value for name, value in given.items()}
