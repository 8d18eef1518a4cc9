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
        self._asked: tuple[str, ...] = ()  # the derivatives wanted since the last `compute`
        self._last: tuple[bytes, Energy] | None = None

    def _energy(self, inputs: Any, wrt: tuple[str, ...]) -> Energy:
        point = inputs.asarray().tobytes()
        if self._last is None or self._last[0] != point or wrt not in ((), (*self._last[1].gradient,)):
            x, y, heights, yaw, wec = (inputs[self._names[key]] for key in DESIGN)
            self._last = point, self._flow.energy(x, y, heights, yaw, wec, wrt)
        return self._last[1]

    def compute(self, inputs: Any, outputs: Any) -> None:
        # Whoever wanted the gradient at the last point will likely want it here, and one pass gives both.
        outputs["AEP_farm"] = self._energy(inputs, self._asked).aep
        self._asked = ()

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        # OpenMDAO reads only the partials that the totals at hand need, and calls again for others.
        self._asked = tuple(key for key in DESIGN if partials.is_relevant(("AEP_farm", self._names[key])))
        gradient = self._energy(inputs, self._asked).gradient
        for key in self._asked:
            partials["AEP_farm", self._names[key]] = gradient[key].ravel()
