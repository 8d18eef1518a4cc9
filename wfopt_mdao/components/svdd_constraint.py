"""Each turbine's place against a boundary that was learned from samples."""

from numbers import Integral
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.shared.positions import add_positions
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.geometry.regions.svdd import Svdd


class SvddConstraint(RealValued, om.ExplicitComponent):
    """Constrain `svdd_values <= 0`: Reddy's acceptance rule, which is smooth everywhere.

    It flattens out far from the samples. `BoundaryConstraint` on `svdd.boundary` gives metres, which do not.
    """

    def initialize(self) -> None:
        self.options.declare("n_turbines", types=Integral, lower=1, desc="Number of turbines")
        self.options.declare("svdd", types=Svdd, recordable=False, desc="The learned boundary")

    def setup(self) -> None:
        count = self.options["n_turbines"]
        add_positions(self, count)
        self.add_output(
            "svdd_values", np.zeros(count), units="unitless", desc="Negative inside, and 1 far outside"
        )
        each = np.arange(count)
        self.declare_partials("svdd_values", ["x_turbines", "y_turbines"], rows=each, cols=each)

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["svdd_values"] = self.options["svdd"].evaluate(inputs["x_turbines"], inputs["y_turbines"])[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        _, d_dx, d_dy = self.options["svdd"].evaluate(inputs["x_turbines"], inputs["y_turbines"])
        partials["svdd_values", "x_turbines"] = d_dx
        partials["svdd_values", "y_turbines"] = d_dy
