"""What the farm is worth today."""

import openmdao.api as om

from wfopt_mdao.components.shared.cost_system import FormulaComponent
from wfopt_mdao.economics.finance import net_present_value
from wfopt_mdao.formula.formulas import Values
from wfopt_mdao.plant.economics import Economics


class NetPresentValue(FormulaComponent, om.ExplicitComponent):
    """The discounted revenue less all costs, in real terms and before tax."""

    def setup(self) -> None:
        self._record(self._discounted)

    def _discounted(self, economics: Economics, given: Values) -> Values:
        yearly = given["revenue"] - given["opex"]
        return {"NPV": net_present_value(economics.finance, given["capex"], yearly, given["decommissioning"])}
