"""A farm as densities on candidate points."""

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.density_constraint import DensityConstraint
from wfopt_mdao.components.density_energy import DensityEnergy
from wfopt_mdao.components.ramp_interpolation import RampInterpolation
from wfopt_mdao.components.shared.kept_options import KeptOptions
from wfopt_mdao.flow.candidates.model import CandidateFlow


class TopologyGroup(KeptOptions, om.Group):
    """From `densities` and `ramp_penalty` to `AEP_farm`, the count and the spacing (Pollini, problem 19)."""

    def initialize(self) -> None:
        self.options.declare("flow", types=CandidateFlow, recordable=False, desc="The candidates' wakes")
        self.options.declare("law", default="ramp", values=("ramp", "simp"), desc="Of the penalty")
        self.options.declare(
            "pairs", default=(), desc="Indices (P, 2) of candidates too close for two turbines"
        )

    def setup(self) -> None:
        flow, pairs = self.options["flow"], self.options["pairs"]
        count = len(flow.points)
        self.add_subsystem(
            "ramp", RampInterpolation(n_candidates=count, law=self.options["law"]), promotes=["*"]
        )
        self.add_subsystem("energy", DensityEnergy(flow=flow), promotes=["*"])
        self.add_subsystem("limits", DensityConstraint(n_candidates=count, pairs=pairs), promotes=["*"])
        self.set_input_defaults("densities", np.zeros(count))
