"""Each turbine's signed distance to the site's border, and their aggregate."""

from numbers import Integral, Real
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.geometry.ks import ks_max


class BoundaryConstraint(om.ExplicitComponent):
    """Constrain `boundary_distances <= 0`, or `boundary_ks <= 0`. `boundary` may be replaced after setup."""

    def initialize(self) -> None:
        self.options.declare("n_turbines", types=Integral, lower=1, desc="Number of turbines")
        self.options.declare("boundary", types=Boundary, recordable=False, desc="The signed distance to use")
        self.options.declare("rho", default=0.1, types=Real, desc="Sharpness of the KS aggregate, in 1/m")

    def setup(self) -> None:
        count = self.options["n_turbines"]
        self.add_input("x_turbines", np.zeros(count), units="m", desc="Turbine positions, east")
        self.add_input("y_turbines", np.zeros(count), units="m", desc="Turbine positions, north")
        self.add_input("boundary_relaxation", 0.0, units="m", desc="How far outside a turbine may stand")
        self.add_output(
            "boundary_distances",
            np.zeros(count),
            units="m",
            desc="Signed distance less the relaxation; negative inside",
        )
        self.add_output("boundary_ks", units="m", desc="KS aggregate of the distances; legal at or below 0")
        each = np.arange(count)
        self.declare_partials("boundary_distances", ["x_turbines", "y_turbines"], rows=each, cols=each)
        self.declare_partials("boundary_ks", ["x_turbines", "y_turbines"])
        self.declare_partials("*", "boundary_relaxation", val=-1.0)

    def compute(self, inputs: Any, outputs: Any) -> None:
        distance = self.options["boundary"].evaluate(inputs["x_turbines"], inputs["y_turbines"])[0]
        outputs["boundary_distances"] = distance = distance - inputs["boundary_relaxation"]
        outputs["boundary_ks"] = ks_max(distance, self.options["rho"])[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        distance, *slopes = self.options["boundary"].evaluate(inputs["x_turbines"], inputs["y_turbines"])
        weights = ks_max(distance, self.options["rho"])[1]  # the relaxation shifts all alike
        for name, slope in zip(("x_turbines", "y_turbines"), slopes, strict=True):
            partials["boundary_distances", name] = slope
            partials["boundary_ks", name] = weights * slope
