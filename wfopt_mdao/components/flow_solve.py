"""The flow as an implicit component."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.farm_system import FarmSystem, present
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.farm import DESIGN
from wfopt_mdao.flow.sweep import ADJOINT, TANGENT


class FlowSolve(FarmSystem, RealValued, om.ImplicitComponent):
    """Each rotor's speed U in each condition, from R = U - F(U, design) = 0 (Dunn 2023, eq. 5.23).

    F merges the wakes that the rotors cast at speeds U. The component solves itself, linearly too, in one
    sweep, and forms no matrix.

    The sweep names U `speed` and F(U) `solved speed`, and a change in either, or its adjoint, `d ...`. With
    `chain`, a change passes on from rotor to rotor, which solves the linear system; without, it is a product.
    """

    def setup(self) -> None:
        self._setup_flow((*DESIGN, *self._free_but("power_curve", "wind_probabilities")))
        self._add_states()
        self._asked: tuple[str, ...] = ("x", "y")  # the slots that the last reverse product was for
        self._solved: dict[str, Array] = {}  # the last reverse solve's results, until the point moves

    def solve_nonlinear(self, inputs: Any, outputs: Any) -> None:
        self._solved = {}
        for key, state in self._flow.sweep.run(self._design(inputs), fields=(*self._states,)).items():
            outputs[self._states[key]] = state

    def apply_nonlinear(self, inputs: Any, outputs: Any, residuals: Any) -> None:
        self._solved = {}
        found = self._flow.sweep.run(self._point(inputs, outputs), fields=self._slots("solved"))
        for key, name in self._states.items():
            residuals[name] = outputs[name] - found[f"solved {key}"]

    def linearize(self, inputs: Any, outputs: Any, partials: Any) -> None:
        self._solved = {}
        self._free_at = {key: inputs[key].copy() for key in self._flow.free if key in self._names}
        self._linearized_at = {key: np.array(value) for key, value in self._point(inputs, outputs).items()}

    def apply_linear(
        self, inputs: Any, outputs: Any, d_inputs: Any, d_outputs: Any, d_residuals: Any, mode: str
    ) -> None:
        design, states = present(self._names, d_inputs), present(self._states, d_outputs)
        residuals, point = present(self._states, d_residuals), self._point(inputs, outputs)
        if mode == "fwd":
            changes = self._flow.pushed(
                {key: each for key, each in (design | states).items() if each.any()}, point
            )
            point |= {f"d {key}": change for key, change in changes.items()}
            found = self._flow.sweep.run(point, fields=self._slots("d solved"), mode=TANGENT, chain=False)
            for key, residual in residuals.items():
                residual += states.get(key, 0.0) - found[f"d solved {key}"]
            return
        slots = self._flow.slots_of(design)
        self._asked = slots or self._asked
        found = self._solved
        if states or not self._was_solved(slots, residuals):
            seeds = {f"d solved {key}": residual for key, residual in residuals.items()}
            found = self._adjoint(point | seeds, (*slots, *states), chain=False)
        self._pull({name: found[f"d {name}"] for name in slots}, point, design, -1.0)
        for key, change in states.items():
            change += residuals.get(key, 0.0) - found[f"d {key}"]

    def solve_linear(self, d_outputs: Any, d_residuals: Any, mode: str) -> None:
        known, unknown = (d_residuals, d_outputs) if mode == "fwd" else (d_outputs, d_residuals)
        self._flow.slots(self._free_at)  # a curve may have been replaced since
        point = self._linearized_at | {f"d {key}": known[name] for key, name in self._states.items()}
        if mode == "fwd":
            found = self._flow.sweep.run(point, fields=self._slots("d"), mode=TANGENT)
        else:
            # OpenMDAO asks next for this solution's product with ∂R/∂design, which the same pass gives.
            found = self._solved = self._adjoint(point, (*self._asked, *self._states), chain=True)
        for key, name in self._states.items():
            unknown[name] = found[f"d {key}"]

    def _was_solved(self, slots: tuple[str, ...], residuals: dict[str, Array]) -> bool:
        """Whether `residuals` are the last reverse solve's solution, whose product is then known."""
        return all(f"d {key}" in self._solved for key in (*slots, *self._states)) and all(
            np.array_equal(residuals.get(key, 0.0), self._solved[f"d {key}"]) for key in self._states
        )

    def _adjoint(self, point: dict[str, Array], wrt: tuple[str, ...], chain: bool) -> dict[str, Array]:
        totals = tuple(f"d {key}" for key in wrt if point[key].ndim == 1)  # summed over the conditions
        fields = tuple(f"d {key}" for key in wrt if point[key].ndim == 2)  # kept for each condition
        return self._flow.sweep.run(point, totals=totals, fields=fields, mode=ADJOINT, chain=chain)

    def _point(self, inputs: Any, outputs: Any) -> dict[str, Array]:
        return self._design(inputs) | present(self._states, outputs)

    def _slots(self, prefix: str) -> tuple[str, ...]:
        return tuple(f"{prefix} {key}" for key in self._states)
