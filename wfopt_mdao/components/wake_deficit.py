"""The wake of each turbine at each other one."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.shared.farm_system import FarmSystem, present
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.farm import DESIGN
from wfopt_mdao.flow.pairs import PairWakes


class WakeDeficit(FarmSystem, RealValued, om.ExplicitComponent):
    """`wake_deficits[i, j, c]`: the speed that turbine j would lose in i's wake alone. Matrix-free."""

    def setup(self) -> None:
        self._setup_flow((*DESIGN, *self._free_but("power_curve", "wind_probabilities")))
        equations = self._flow.equations
        self._states = {key: self._declare(key, self.add_input) for key in equations.states}
        self._results = {key: self._declare(key, self.add_output) for key in equations.effects}
        self._wakes = PairWakes(equations)

    def _point(self, inputs: Any) -> dict:
        return self._design(inputs) | present(self._states, inputs)

    def compute(self, inputs: Any, outputs: Any) -> None:
        for key, values in self._wakes(self._point(inputs)).items():
            outputs[self._results[key]] = values

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        changes, results = present(self._names | self._states, d_inputs), present(self._results, d_outputs)
        self._multiply(self._wakes, self._point(inputs), changes, results, mode)
