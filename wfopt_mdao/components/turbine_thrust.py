"""Thrust from the speed at each rotor."""

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.shared.rotor_output import RotorOutput
from wfopt_mdao.flow.equations import Fields
from wfopt_mdao.formula.expression import Value, symbol


class TurbineThrust(RotorOutput, om.ExplicitComponent):
    """Each turbine's ½ ρ A CT U², at its waked speed and its yaw. Matrix-free."""

    def setup(self) -> None:
        self._setup_rotors(("thrust_curve", "rotor_diameter"))
        case, self._results["each"] = self.options["case"], "thrust_turbines"
        description = "Thrust of each turbine in each condition"
        self.add_output(
            "thrust_turbines", np.zeros((case.count, len(case.wind))), units="N", desc=description
        )

    def _formula(self, turbine: Fields) -> Value:
        turbine = self._flow.equations.operated(turbine, symbol)
        pressure = turbine("running") * turbine("air_density") / 2 * turbine("speed") ** 2
        return pressure * np.pi / 4 * turbine("diameter") ** 2 * self._flow.equations.thrust(turbine, symbol)
