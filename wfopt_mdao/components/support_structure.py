"""The masses of the support structures."""

import openmdao.api as om

from wfopt_mdao.components.shared.cost_system import FormulaComponent
from wfopt_mdao.economics.support.design import support_design


class SupportStructure(FormulaComponent, om.ExplicitComponent):
    """Monopile, transition piece, tower and scour protection, from hub height, depth and pile diameter."""

    def setup(self) -> None:
        self._setup_formula(support_design(self._economics.basis, self._sizes).quantities)
