"""The monopile's diameter, from its stress equation."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.shared.cost_system import CostComponent
from wfopt_mdao.economics.support.design import DIAMETER, PLACE, support_design


class MonopileStress(CostComponent, om.ImplicitComponent):
    """The state is each pile's diameter, and the residual its stress factor (Cirillo 2018, eq. 3.4).

    It solves itself: by Brent's method, and by a division, since the Jacobian is diagonal.
    """

    def setup(self) -> None:
        self._design = support_design(self._economics.basis, self._sizes)
        self._setup_costs((*PLACE, *self._sizes), [DIAMETER])
        self._declare_pairs((DIAMETER, name) for name in (*PLACE, *self._sizes, DIAMETER))

    def apply_nonlinear(self, inputs: Any, outputs: Any, residuals: Any) -> None:
        point = self._given(inputs) | {DIAMETER: outputs[DIAMETER]}
        residuals[DIAMETER] = self._design.stress(point)["stress_factors"]

    def solve_nonlinear(self, inputs: Any, outputs: Any) -> None:
        outputs[DIAMETER] = self._design.diameters(self._given(inputs))

    def linearize(self, inputs: Any, outputs: Any, partials: Any) -> None:
        slopes = self._design.stress.partials(self._given(inputs) | {DIAMETER: outputs[DIAMETER]})
        for (_, name), slope in slopes.items():
            partials[DIAMETER, name] = slope
        self._diagonal = slopes["stress_factors", DIAMETER]

    def solve_linear(self, d_outputs: Any, d_residuals: Any, mode: str) -> None:
        if mode == "fwd":
            d_outputs[DIAMETER] = d_residuals[DIAMETER] / self._diagonal
        else:
            d_residuals[DIAMETER] = d_outputs[DIAMETER] / self._diagonal
