"""The least distance between substations and turbines, pair by pair and as one aggregate."""

from numbers import Integral, Real
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.geometry.ks import ks_max
from wfopt_mdao.geometry.spacing import pair_distances
from wfopt_mdao.plant.validation import Array


class SubstationClearance(om.ExplicitComponent):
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
        counts = {kind: self.options[f"n_{kind}"] for kind in ("substations", "turbines")}
        rows = np.arange(counts["substations"] * counts["turbines"])
        self._columns = dict(zip(counts, np.divmod(rows, counts["turbines"]), strict=True))
        self._pairs = np.column_stack(
            [self._columns["turbines"], counts["turbines"] + self._columns["substations"]]
        )
        self.add_output("substation_spacing", np.zeros(rows.size), units="m", desc="Each pair's distance")
        self.add_output("clearance_ks", units="m", desc="KS aggregate of the shortfalls; legal at or below 0")
        for kind, count in counts.items():
            for axis, direction in (("x", "east"), ("y", "north")):
                name, desc = f"{axis}_{kind}", f"{kind[:-1].capitalize()} positions, {direction}"
                self.add_input(name, np.zeros(count), units="m", desc=desc)
                self.declare_partials("substation_spacing", name, rows=rows, cols=self._columns[kind])
                self.declare_partials("clearance_ks", name)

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
        x, y = (np.append(inputs[f"{axis}_turbines"], inputs[f"{axis}_substations"]) for axis in "xy")
        return pair_distances(x, y, self._pairs)

    def _aggregate(self, distance: Array) -> tuple[float, Array]:
        return ks_max(self.options["clearance"] - distance, self.options["rho"])
