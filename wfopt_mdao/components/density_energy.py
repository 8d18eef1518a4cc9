"""Energy from shares of turbines on candidate points."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.farm_system import AEP
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.candidates.model import CandidateFlow


class DensityEnergy(RealValued, om.ExplicitComponent):
    """The AEP where each candidate has a share of a turbine (Pollini, eq. 3 to 6)."""

    def initialize(self) -> None:
        self.options.declare("flow", types=CandidateFlow, recordable=False, desc="The candidates' wakes")

    def setup(self) -> None:
        count = len(self.options["flow"].points)
        self.add_input("density_weights", np.zeros(count), desc="Share of a turbine's energy and wake")
        self.add_output(**AEP)
        self.declare_partials("AEP_farm", "density_weights")
        self._last: tuple[bytes, tuple[float, Array]] | None = None  # one pass gives value and gradient

    def _energy(self, weights: Array) -> tuple[float, Array]:
        if self._last is None or self._last[0] != weights.tobytes():
            self._last = weights.tobytes(), self.options["flow"].energy(weights)
        return self._last[1]

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["AEP_farm"] = self._energy(inputs["density_weights"])[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        partials["AEP_farm", "density_weights"] = self._energy(inputs["density_weights"])[1]
