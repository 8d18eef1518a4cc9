"""A turbine's curves from its size."""

from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.curves import generic_curves
from wfopt_mdao.formula.formulas import Formula
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.turbine import BETZ


class TurbineCurves(RealValued, om.ExplicitComponent):
    """Smooth `power_curve` and `thrust_curve` at the speeds of the case's table, for a free `FarmGroup`.

    The turbine runs between the table's own cut-in and cut-out.
    """

    def initialize(self) -> None:
        self.options.declare("case", types=Case, recordable=False, desc="Gives the speeds and the start")
        self.options.declare("cp", 0.45, types=Real, lower=0.01, upper=BETZ, desc="Electrical, below rated")
        self.options.declare("ct", 0.8, types=Real, lower=0.01, upper=0.88, desc="Below rated")
        self.options.declare(
            "knee", 20.0, types=Real, lower=1, upper=50, desc="Sharpness of the knee at rated"
        )

    def setup(self) -> None:
        turbine = self.options["case"].fleet.turbines[0]
        self._table = {"speed": turbine.wind_speed, "running": (turbine.power > 0).astype(float)}
        self.add_input("rotor_diameter", turbine.diameter, units="m", desc="Diameter of the rotor")
        self.add_input("rated_power", turbine.rated_power, units="W", desc="Greatest power of a turbine")
        self.add_output("power_curve", np.array(turbine.power), units="W", desc="Power at the table's speeds")
        self.add_output("thrust_curve", np.array(turbine.ct), desc="CT at the table's speeds")
        self.declare_partials("*", "*")
        self.set_check_partial_options("*", step=1e-5, step_calc="rel")
        figures = (turbine.air_density, *(self.options[name] for name in ("cp", "ct", "knee")))
        self._formula = Formula(partial(generic_curves, *figures), ("rotor_diameter", "rated_power"))

    def compute(self, inputs: Any, outputs: Any) -> None:
        for name, values in self._formula(self._table | dict(inputs.items())).items():
            outputs[name] = values

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        for pair, values in self._formula.partials(self._table | dict(inputs.items())).items():
            partials[pair] = values
