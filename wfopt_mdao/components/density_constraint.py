"""The count of turbines and their spacing, in terms of densities."""

from numbers import Integral, Real
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.geometry.ks import ks_max
from wfopt_mdao.plant.validation import InputError


class DensityConstraint(RealValued, om.ExplicitComponent):
    """Bound `turbine_count`, and constrain `pair_densities <= 1` (Pollini, eq. 10 to 12). Both are linear.

    `pair_densities_ks <= 1` is one constraint for all P pairs. It is the KS aggregate less ln(P) / rho, so
    it shuts out no legal layout, and lets a pair pass 1 by that much at most.
    """

    def initialize(self) -> None:
        self.options.declare("n_candidates", types=Integral, lower=1, desc="Number of candidate points")
        self.options.declare(
            "pairs", default=(), desc="Indices (P, 2) of candidates too close for two turbines"
        )
        self.options.declare("rho", default=30.0, types=Real, desc="Sharpness of the KS aggregate")

    def setup(self) -> None:
        count, pairs = self.options["n_candidates"], np.asarray(self.options["pairs"])
        self._pairs = pairs = pairs if pairs.size else np.empty((0, 2), int)
        listed = pairs.shape[1:] == (2,) and pairs.dtype.kind in "iu"
        if not listed or ((pairs < 0) | (pairs >= count)).any() or (pairs[:, 0] == pairs[:, 1]).any():
            raise InputError(f"pairs must be rows of two different candidates from 0 to {count - 1}")
        self.add_input("densities", np.zeros(count), desc="From 0, no turbine, to 1, a turbine")
        self.add_output("turbine_count", desc="Sum of all densities")
        self.add_output("pair_densities", np.zeros(len(pairs)), desc="Sum of each pair's; legal up to 1")
        self.add_output("pair_densities_ks", desc="Smooth stand-in for the greatest sum; legal up to 1")
        self.declare_partials("turbine_count", "densities", val=np.ones(count))
        if len(pairs):
            rows = np.repeat(np.arange(len(pairs)), 2)
            self.declare_partials("pair_densities", "densities", rows=rows, cols=pairs.ravel(), val=1.0)
            self.declare_partials("pair_densities_ks", "densities")

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["turbine_count"] = inputs["densities"].sum()
        outputs["pair_densities"] = inputs["densities"][self._pairs].sum(axis=1)
        outputs["pair_densities_ks"] = self._aggregate(inputs)[0] if len(self._pairs) else 0.0

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        if len(self._pairs):
            each = np.repeat(self._aggregate(inputs)[1], 2)
            size = self.options["n_candidates"]
            partials["pair_densities_ks", "densities"] = np.bincount(self._pairs.ravel(), each, size)

    def _aggregate(self, inputs: Any) -> tuple[float, Array]:
        rho = self.options["rho"]
        greatest, weights = ks_max(inputs["densities"][self._pairs].sum(axis=1), rho)
        return greatest - np.log(len(self._pairs)) / rho, weights
