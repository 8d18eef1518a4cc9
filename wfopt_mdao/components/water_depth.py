"""The water's depth at each turbine."""

from numbers import Integral
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.cost_system import EACH
from wfopt_mdao.components.shared.positions import add_positions, positions
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.economics.appraisal import water_depths
from wfopt_mdao.plant.terrain import Terrain


class WaterDepth(RealValued, om.ExplicitComponent):
    """From the bathymetry. Unless `strict`, it is held within the depths that a monopile can be sized for."""

    def initialize(self) -> None:
        self.options.declare("n_turbines", types=Integral, lower=1, desc="Number of turbines")
        self.options.declare("terrain", types=Terrain, recordable=False, desc="The seabed's elevation")
        self.options.declare(
            "strict", default=True, types=bool, desc="If False, clip depths on land or too deep"
        )

    def setup(self) -> None:
        each, (units, description) = np.arange(self.options["n_turbines"]), EACH["water_depths"]
        add_positions(self, each.size)
        self.add_output("water_depths", np.ones(each.size), units=units, desc=description)
        self.declare_partials("*", "*", rows=each, cols=each)

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["water_depths"] = self._evaluate(inputs)[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        east, north = self._evaluate(inputs)[1].T
        partials["water_depths", "x_turbines"], partials["water_depths", "y_turbines"] = east, north

    def _evaluate(self, inputs: Any) -> tuple[Array, Array]:
        return water_depths(self.options["terrain"], positions(inputs), self.options["strict"])
