"""Energy from power."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.shared.farm_system import AEP
from wfopt_mdao.components.shared.kept_options import KeptOptions
from wfopt_mdao.flow.equations import HOURS_PER_YEAR
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

_SHARES = "wind_probabilities"


class AnnualEnergy(KeptOptions, om.ExplicitComponent):
    """The sum of each condition's power times its hours in a year (Dunn 2023, eq. 5.25)."""

    def initialize(self) -> None:
        self.options.declare("case", types=Case, recordable=False, desc="Gives each condition's probability")
        self.options.declare(
            "free", default=(), types=(list, tuple), desc="Fixed figures to turn into inputs"
        )

    def setup(self) -> None:
        case = self.options["case"]
        if case.wind.has_local_climates:
            raise InputError("under a grid of climates, each turbine has hours of its own; use LocalEnergy")
        self._year, self._shares = HOURS_PER_YEAR * case.losses.efficiency, case.wind.probability
        self.add_input("power_farm", np.zeros(len(case.wind)), units="W", desc="Power in each condition")
        if _SHARES in self.options["free"]:
            self.add_input(_SHARES, self._shares.copy(), desc="Probability of each condition")
        self.add_output(**AEP)
        self.declare_partials("AEP_farm", "*")
        # It is linear in each, and its sums are large.
        self.set_check_partial_options("*", method="fd", step=1e9)

    def _hours(self, inputs: Any) -> np.ndarray:
        return self._year * (inputs[_SHARES] if _SHARES in self.options["free"] else self._shares)

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["AEP_farm"] = np.sum(self._hours(inputs) * inputs["power_farm"])

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        partials["AEP_farm", "power_farm"] = self._hours(inputs)
        if _SHARES in self.options["free"]:
            partials["AEP_farm", _SHARES] = self._year * inputs["power_farm"]
