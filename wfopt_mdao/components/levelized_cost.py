"""The cost of energy."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.shared.cost_system import FormulaComponent
from wfopt_mdao.economics.accounts import Accounts
from wfopt_mdao.economics.finance import levelize, reddy_coe
from wfopt_mdao.formula.formulas import Values
from wfopt_mdao.plant.economics import Economics

_COSTS = ("capex", "opex", "decommissioning")


class LevelizedCost(FormulaComponent, om.ExplicitComponent):
    """`LCOE` of the energy that reaches the grid (Cirillo 2018, eq. 2.2), and Reddy's plain `COE`."""

    def setup(self) -> None:
        self._record(self._levelized)

    def _levelized(self, economics: Economics, given: Values) -> Values:
        delivered = Accounts(economics, 1.0).delivered(given["AEP_farm"], given["cable_loss"])[0]
        capex, opex, decommissioning = (given[name] for name in _COSTS)
        lcoe = levelize(economics.finance, capex, opex, decommissioning, delivered).lcoe
        return {"AEP_delivered": delivered, "LCOE": lcoe, "COE": reddy_coe(capex, given["AEP_farm"])[0]}

    def compute(self, inputs: Any, outputs: Any) -> None:
        super().compute(inputs, outputs)
        levelize(self._economics.finance, 0.0, 0.0, 0.0, outputs["AEP_delivered"].item())  # refuses no energy
