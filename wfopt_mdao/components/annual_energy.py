"""Energy from power."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.farm_system import AEP
from wfopt_mdao.flow.equations import hours
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError


class AnnualEnergy(om.ExplicitComponent):
    """The sum of each condition's power times its hours in a year (Dunn 2023, eq. 5.25)."""

    def initialize(self) -> None:
        self.options.declare("case", types=Case, recordable=False, desc="Gives each condition's probability")

    def setup(self) -> None:
        case = self.options["case"]
        if case.wind.has_local_climates:
            raise InputError("under a grid of climates, each turbine has hours of its own; use LocalEnergy")
        self._hours = hours(case)
        self.add_input("power_farm", np.zeros(self._hours.size), units="W", desc="Power in each condition")
        self.add_output(**AEP)
        self.declare_partials("AEP_farm", "power_farm", val=self._hours)
        self.set_check_partial_options("*", method="fd", step=1e3)  # it is linear, and its sums are large

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["AEP_farm"] = np.sum(self._hours * inputs["power_farm"])
