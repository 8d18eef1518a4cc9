"""Power from the speed at each rotor."""

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.shared.rotor_output import RotorOutput
from wfopt_mdao.flow.equations import Fields
from wfopt_mdao.formula.expression import Value, symbol


class TurbinePower(RotorOutput, om.ExplicitComponent):
    """The farm's power in each condition and, on request, each turbine's. Matrix-free."""

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("power_turbines", default=False, types=bool, desc="Also output each turbine's")

    def setup(self) -> None:
        self._setup_rotors(("power_curve",))
        case, self._results["farm"] = self.options["case"], "power_farm"
        self.add_output("power_farm", np.zeros(len(case.wind)), units="W", desc="Power in each condition")
        if self.options["power_turbines"]:
            description, self._results["each"] = "Power of each turbine in each condition", "power_turbines"
            self.add_output(
                "power_turbines", np.zeros((case.count, len(case.wind))), units="W", desc=description
            )

    def _formula(self, turbine: Fields) -> Value:
        return self._flow.equations.power(turbine, symbol)
