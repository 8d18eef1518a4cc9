"""The ground under each turbine."""

from numbers import Integral
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.positions import add_positions
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.geometry.terrain import surface_of
from wfopt_mdao.plant.terrain import Terrain

_OUTPUTS = {
    "ground_elevations": ("m", "Elevation of the ground or the seabed; water depth is its negative"),
    "ground_slopes": ("deg", "Steepest slope of the ground or the seabed"),
}


class TerrainElevation(RealValued, om.ExplicitComponent):
    """The elevation and the slope at each turbine, for costs and constraints of the user's own."""

    def initialize(self) -> None:
        self.options.declare("n_turbines", types=Integral, lower=1, desc="Number of turbines")
        self.options.declare("terrain", types=Terrain, recordable=False, desc="The samples, and the method")

    def setup(self) -> None:
        each = np.arange(self.options["n_turbines"])
        add_positions(self, each.size)
        for name, (units, description) in _OUTPUTS.items():
            self.add_output(name, np.zeros(each.size), units=units, desc=description)
        self.declare_partials("*", "*", rows=each, cols=each)

    def compute(self, inputs: Any, outputs: Any) -> None:
        for name, (values, _, _) in self._evaluate(inputs).items():
            outputs[name] = values

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        for name, (_, d_dx, d_dy) in self._evaluate(inputs).items():
            partials[name, "x_turbines"], partials[name, "y_turbines"] = d_dx, d_dy

    def _evaluate(self, inputs: Any) -> dict[str, tuple[Array, Array, Array]]:
        surface, x, y = surface_of(self.options["terrain"]), inputs["x_turbines"], inputs["y_turbines"]
        return dict(zip(_OUTPUTS, (surface.evaluate(x, y), surface.slope(x, y)), strict=True))
