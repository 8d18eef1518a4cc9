"""The farm's investment, operation and decommissioning."""

import openmdao.api as om

from wfopt_mdao.components.shared.cost_system import FormulaComponent
from wfopt_mdao.economics.accounts import Accounts
from wfopt_mdao.economics.investment import turbine_formula
from wfopt_mdao.formula.formulas import Values
from wfopt_mdao.plant.economics import Economics


class FarmCost(FormulaComponent, om.ExplicitComponent):
    """Adds the cables, the transmission, development and management to the turbines' costs."""

    def setup(self) -> None:
        self._record(self._totals)
        if "total_length_cables" not in self._formula.inputs:  # on land nothing is removed
            self._setup_costs(["total_length_cables"], ())

    def _totals(self, economics: Economics, given: Values) -> Values:
        accounts = Accounts(economics, self.options["case"].count * given["rating"])
        costs = {name: given[name] for name in turbine_formula(self._economics).outputs}
        return {
            "capex": sum(accounts.investment(costs, given["cable_cost"]).values()),
            "opex": accounts.opex(given["AEP_farm"]),
            "decommissioning": accounts.decommissioning(costs, given["total_length_cables"]),
        }
