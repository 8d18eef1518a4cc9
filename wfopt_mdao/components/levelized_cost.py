"""The cost of energy."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.cost_system import CostSystem
from wfopt_mdao.economics.finance import levelize, reddy_coe

_COSTS = ("capex", "opex", "decommissioning")
_ENERGY = ("AEP_farm", "cable_loss")


class LevelizedCost(CostSystem, om.ExplicitComponent):
    """`LCOE` of the energy that reaches the grid (Cirillo 2018, eq. 2.2), and Reddy's plain `COE`."""

    def setup(self) -> None:
        self._setup_costs((*_COSTS, *_ENERGY), ("AEP_delivered", "LCOE", "COE"))
        self.declare_partials("AEP_delivered", _ENERGY)
        self.declare_partials("LCOE", "*")
        self.declare_partials("COE", ("capex", "AEP_farm"))

    def _results(self, inputs: Any) -> tuple[Any, ...]:
        capex, opex, decommissioning, aep, loss = (inputs[name].item() for name in (*_COSTS, *_ENERGY))
        delivered = self._model.accounts.delivered(aep, loss)
        level = levelize(self.options["economics"].finance, capex, opex, decommissioning, delivered[0])
        return delivered, level, reddy_coe(capex, aep)

    def compute(self, inputs: Any, outputs: Any) -> None:
        delivered, level, coe = self._results(inputs)
        outputs["AEP_delivered"], outputs["LCOE"], outputs["COE"] = delivered[0], level.lcoe, coe[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        delivered, level, coe = self._results(inputs)
        for name in _COSTS:
            partials["LCOE", name] = getattr(level, f"d_{name}")
        for name, slope in zip(_ENERGY, delivered[1:], strict=True):
            partials["AEP_delivered", name], partials["LCOE", name] = slope, level.d_energy * slope
        partials["COE", "capex"], partials["COE", "AEP_farm"] = coe[1:]
