"""Energy and its gradient in one pass."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.shared.farm_system import AEP, FarmSystem
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.farm import DESIGN, Energy
from wfopt_mdao.openmdao_private import is_needed


class FusedEnergy(FarmSystem, RealValued, om.ExplicitComponent):
    """`FlowSolve`, `TurbinePower` and `AnnualEnergy` in one, keeping no state for each condition."""

    def setup(self) -> None:
        self._setup_flow((*DESIGN, *self._free_but()), has_states=False)
        self.add_output(**AEP)
        self.declare_partials("AEP_farm", "*")
        self._asked: tuple[str, ...] = ()  # the derivatives wanted since the last `compute`
        self._last: tuple[bytes, Energy] | None = None

    def _energy(self, inputs: Any, wrt: tuple[str, ...]) -> Energy:
        """The last pass's result, if it was at this point and has these derivatives; else a new pass's."""
        point = inputs.asarray().tobytes()
        if self._last is not None:
            last_point, energy = self._last
            if last_point == point and energy.gradient.keys() >= set(wrt):
                return energy
        x, y, heights, yaw, wec = (inputs[self._names[key]] for key in DESIGN)
        energy = self._flow.energy(
            x, y, heights, yaw, wec, wrt, **{key: inputs[key] for key in self._flow.free}
        )
        self._last = point, energy
        return energy

    def compute(self, inputs: Any, outputs: Any) -> None:
        # Whoever wanted the gradient at the last point will likely want it here, and one pass gives both.
        outputs["AEP_farm"] = self._energy(inputs, self._asked).aep
        self._asked = ()

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        # OpenMDAO reads only the partials that the totals at hand need, and calls again for others.
        self._asked = tuple(key for key, name in self._names.items() if is_needed(partials, "AEP_farm", name))
        gradient = self._energy(inputs, self._asked).gradient
        for key in self._asked:
            partials["AEP_farm", self._names[key]] = gradient[key].ravel()
