"""The cost of energy."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.cost_system import CostComponent
from wfopt_mdao.economics.finance import levelize, reddy_coe

_COSTS = ("capex", "opex", "decommissioning")
_ENERGY = ("AEP_farm", "cable_loss")


class LevelizedCost(CostComponent, om.ExplicitComponent):
    """`LCOE` of the energy that reaches the grid (Cirillo 2018, eq. 2.2), and Reddy's plain `COE`."""

    def setup(self) -> None:
        self._setup_costs((*_COSTS, *_ENERGY), ("AEP_delivered", "LCOE", "COE"))
        self.declare_partials("AEP_delivered", _ENERGY)
        self.declare_partials("LCOE", "*")
        self.declare_partials("COE", ("capex", "AEP_farm"))

    def compute(self, inputs: Any, outputs: Any) -> None:
        capex, opex, decommissioning, aep, loss = (inputs[name].item() for name in (*_COSTS, *_ENERGY))
        delivered = self._model.accounts.delivered(aep, loss)[0]
        outputs["AEP_delivered"] = delivered
        outputs["LCOE"] = levelize(self._economics.finance, capex, opex, decommissioning, delivered).lcoe
        outputs["COE"] = reddy_coe(capex, aep)[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        capex, opex, decommissioning, aep, loss = (inputs[name].item() for name in (*_COSTS, *_ENERGY))
        delivered, by_aep, by_loss = self._model.accounts.delivered(aep, loss)
        level = levelize(self._economics.finance, capex, opex, decommissioning, delivered)
        partials["LCOE", "capex"] = level.d_capex
        partials["LCOE", "opex"] = level.d_opex
        partials["LCOE", "decommissioning"] = level.d_decommissioning
        for name, slope in (("AEP_farm", by_aep), ("cable_loss", by_loss)):
            partials["AEP_delivered", name] = slope
            partials["LCOE", name] = level.d_energy * slope
        _, partials["COE", "capex"], partials["COE", "AEP_farm"] = reddy_coe(capex, aep)
