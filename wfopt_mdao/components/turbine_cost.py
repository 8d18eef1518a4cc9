"""What each turbine costs."""

import openmdao.api as om

from wfopt_mdao.components.shared.cost_system import FormulaComponent
from wfopt_mdao.economics.investment import turbine_costs


class TurbineCost(FormulaComponent, om.ExplicitComponent):
    """Each turbine's investments and removal, from its hub height and, offshore, its support's masses."""

    def setup(self) -> None:
        self._record(turbine_costs)
