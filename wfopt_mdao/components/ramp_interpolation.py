"""The penalty on densities between 0 and 1."""

from numbers import Integral
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.candidates.ramp import ramp, simp

_LAWS = {"ramp": ramp, "simp": simp}


class RampInterpolation(RealValued, om.ExplicitComponent):
    """A density d weighs d / (1 + q (1 - d)), so a part of a turbine does not pay (Pollini, eq. 18).

    The penalty q is an input, so that raising it needs no second `setup()`.
    """

    def initialize(self) -> None:
        self.options.declare("n_candidates", types=Integral, lower=1, desc="Number of candidate points")
        self.options.declare(
            "law", default="ramp", values=tuple(_LAWS), desc="Under simp, d weighs d^(1 + q)"
        )

    def setup(self) -> None:
        each = np.arange(self.options["n_candidates"])
        self.add_input("densities", np.zeros(each.size), desc="From 0, no turbine, to 1, a turbine")
        self.add_input("ramp_penalty", 0.0, desc="q; at 0 the weights are the densities")
        self.add_output("density_weights", np.zeros(each.size), desc="Share of a turbine's energy and wake")
        self.declare_partials("density_weights", "densities", rows=each, cols=each)
        self.declare_partials("density_weights", "ramp_penalty")

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["density_weights"] = _LAWS[self.options["law"]](inputs["densities"], inputs["ramp_penalty"])[
            0
        ]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        _, by_density, by_penalty = _LAWS[self.options["law"]](inputs["densities"], inputs["ramp_penalty"])
        partials["density_weights", "densities"] = by_density
        partials["density_weights", "ramp_penalty"] = by_penalty
