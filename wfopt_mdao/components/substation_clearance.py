"""The least distance between substations and turbines, pair by pair and as one aggregate."""

from numbers import Integral, Real
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.positions import add_positions, positions
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.geometry.ks import ks_max
from wfopt_mdao.geometry.spacing import pair_distances


class SubstationClearance(RealValued, om.ExplicitComponent):
    """Constrain `substation_spacing >= clearance`, or `clearance_ks <= 0`.

    Entry `s * n_turbines + i` is the distance from substation s to turbine i.
    """

    def initialize(self) -> None:
        self.options.declare("n_turbines", types=Integral, lower=1, desc="Number of turbines")
        self.options.declare(
            "n_substations", default=1, types=Integral, lower=1, desc="Number of substations"
        )
        self.options.declare("clearance", default=500.0, types=Real, lower=0, desc="Least distance, in m")
        self.options.declare("rho", default=0.1, types=Real, desc="Sharpness of the KS aggregate, in 1/m")

    def setup(self) -> None:
        n_turbines, n_substations = self.options["n_turbines"], self.options["n_substations"]
        add_positions(self, n_turbines)
        add_positions(self, n_substations, "substations")
        rows = np.arange(n_substations * n_turbines)
        substations, turbines = np.divmod(rows, n_turbines)  # of each pair
        self._columns = {"turbines": turbines, "substations": substations}
        self._pairs = np.column_stack([turbines, n_turbines + substations])
        self.add_output("substation_spacing", np.zeros(rows.size), units="m", desc="Each pair's distance")
        self.add_output("clearance_ks", units="m", desc="KS aggregate of the shortfalls; legal at or below 0")
        for kind, columns in self._columns.items():
            self.declare_partials("substation_spacing", f"*_{kind}", rows=rows, cols=columns)
        self.declare_partials("clearance_ks", "*")

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["substation_spacing"] = distance = self._distances(inputs)[0]
        outputs["clearance_ks"] = self._aggregate(distance)[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        distance, *slopes = self._distances(inputs)
        weights = self._aggregate(distance)[1]
        for axis, slope in zip("xy", slopes, strict=True):
            for kind, sign in (("turbines", 1), ("substations", -1)):
                partials["substation_spacing", f"{axis}_{kind}"] = sign * slope
                partials["clearance_ks", f"{axis}_{kind}"] = np.bincount(
                    self._columns[kind], -sign * weights * slope
                )

    def _distances(self, inputs: Any) -> tuple[Array, Array, Array]:
        x, y = np.vstack([positions(inputs), positions(inputs, "substations")]).T
        return pair_distances(x, y, self._pairs)

    def _aggregate(self, distance: Array) -> tuple[float, Array]:
        return ks_max(self.options["clearance"] - distance, self.options["rho"])
