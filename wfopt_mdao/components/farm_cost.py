"""The farm's investment, operation and decommissioning."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.cost_system import CostComponent
from wfopt_mdao.economics.investment import REMOVAL, turbine_formula


class FarmCost(CostComponent, om.ExplicitComponent):
    """Adds the cables, the transmission, development and management to the turbines' costs."""

    def setup(self) -> None:
        self._costs = turbine_formula(self._economics).outputs
        inputs = (*self._costs, "cable_cost", "total_length_cables", "AEP_farm")
        self._setup_costs(inputs, ("capex", "opex", "decommissioning"))
        accounts = self._model.accounts
        for name in (*self._costs, "cable_cost"):
            self.declare_partials(
                "decommissioning" if name == REMOVAL else "capex", name, val=accounts.markup
            )
        self.declare_partials("opex", "AEP_farm", val=accounts.per_energy)
        if accounts.per_length:
            self.declare_partials("decommissioning", "total_length_cables", val=accounts.per_length)

    def compute(self, inputs: Any, outputs: Any) -> None:
        accounts, costs = self._model.accounts, {name: inputs[name] for name in self._costs}
        outputs["capex"] = sum(accounts.investment(costs, inputs["cable_cost"].item()).values())
        outputs["opex"] = accounts.opex(inputs["AEP_farm"].item())
        outputs["decommissioning"] = accounts.decommissioning(costs, inputs["total_length_cables"].item())
