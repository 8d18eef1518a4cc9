"""The cost of energy as one group."""

import openmdao.api as om

from wfopt_mdao.components.farm_cost import FarmCost
from wfopt_mdao.components.levelized_cost import LevelizedCost
from wfopt_mdao.components.monopile_stress import MonopileStress
from wfopt_mdao.components.shared.cost_system import declare_cost_options, economics_in
from wfopt_mdao.components.shared.kept_options import KeptOptions
from wfopt_mdao.components.support_structure import SupportStructure
from wfopt_mdao.components.turbine_cost import TurbineCost


class CostGroup(KeptOptions, om.Group):
    """From `AEP_farm`, `hub_heights`, `water_depths` and the cables' cost, loss and length to `LCOE`.

    The onshore model has no `water_depths` and sizes no supports.
    """

    def initialize(self) -> None:
        declare_cost_options(self.options)

    def setup(self) -> None:
        shared = {name: self.options[name] for name in ("case", "economics", "strict", "free")}
        if economics_in(self.options).offshore:
            self.add_subsystem("monopiles", MonopileStress(**shared), promotes=["*"])
            self.add_subsystem("supports", SupportStructure(**shared), promotes=["*"])
        self.add_subsystem("turbines", TurbineCost(**shared), promotes=["*"])
        self.add_subsystem("totals", FarmCost(**shared), promotes=["*"])
        self.add_subsystem("finance", LevelizedCost(**shared), promotes=["*"])
