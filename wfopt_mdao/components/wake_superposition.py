"""The merging of wakes."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.shared.farm_system import FarmSystem, present
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.pairs import MergedWakes


class WakeSuperposition(FarmSystem, RealValued, om.ExplicitComponent):
    """`rotor_speeds` from the `wake_deficits` that reach each rotor, by the case's rule. Matrix-free."""

    def setup(self) -> None:
        self._setup_flow(())
        self._merged = MergedWakes(self._flow.equations)
        self._add_inputs((*self._merged.inputs, *self._flow.equations.effects))
        self._add_states()

    def _point(self, inputs: Any) -> dict:
        return self._flow.slots(present(self._names, inputs))

    def compute(self, inputs: Any, outputs: Any) -> None:
        for key, values in self._merged(self._point(inputs)).items():
            outputs[self._states[key]] = values

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        changes, results = present(self._names, d_inputs), present(self._states, d_outputs)
        self._multiply(self._merged, self._point(inputs), changes, results, mode)
