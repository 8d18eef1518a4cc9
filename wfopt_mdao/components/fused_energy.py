"""Energy and its gradient in one pass."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.farm_system import AEP, DESIGN, FarmSystem
from wfopt_mdao.flow.farm import Energy


class FusedEnergy(FarmSystem, om.ExplicitComponent):
    """`FlowSolve`, `TurbinePower` and `AnnualEnergy` in one, keeping no state for each condition."""

    def setup(self) -> None:
        self._setup_flow(DESIGN)
        self.add_output(**AEP)
        self.declare_partials("AEP_farm", "*")
        self._gradient_asked = False
        self._last: tuple[bytes, Energy] | None = None

    def _energy(self, inputs: Any, gradient: bool) -> Energy:
        point = inputs.asarray().tobytes()
        if self._last is None or self._last[0] != point or (gradient and not self._last[1].gradient):
            x, y, heights, yaw, wec = (inputs[self._names[key]] for key in DESIGN)
            self._last = point, self._flow.energy(x, y, heights, yaw, wec, DESIGN if gradient else ())
        return self._last[1]

    def compute(self, inputs: Any, outputs: Any) -> None:
        # Whoever wanted the gradient at the last point will likely want it here, and one pass gives both.
        outputs["AEP_farm"] = self._energy(inputs, self._gradient_asked).aep
        self._gradient_asked = False

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        self._gradient_asked = True
        for key, slope in self._energy(inputs, True).gradient.items():
            partials["AEP_farm", self._names[key]] = slope.ravel()
