"""Each turbine's signed distance to the site's border, and their aggregate."""

from numbers import Integral, Real
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.positions import add_positions, positions
from wfopt_mdao.components.shared.real_valued import STEP, RealValued
from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.geometry.ks import ks_max
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.plant.validation import InputError

_KINK = 1e-5  # a change of slope over a step


class BoundaryConstraint(RealValued, om.ExplicitComponent):
    """Constrain `boundary_distances <= 0`, or `boundary_ks <= 0`.

    `boundary` may be replaced after setup. Give a `SplineGrid` in its place for a boundary that moves: the
    input `boundary_control_points` then takes the output of a `BoundaryFit` on that grid.
    """

    def initialize(self) -> None:
        self.options.declare("n_turbines", types=Integral, lower=1, desc="Number of turbines")
        self.options.declare(
            "boundary", types=(Boundary, SplineGrid), recordable=False, desc="The signed distance, or a grid"
        )
        self.options.declare("rho", default=0.1, types=Real, desc="Sharpness of the KS aggregate, in 1/m")

    def setup(self) -> None:
        count = self.options["n_turbines"]
        add_positions(self, count)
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
        boundary = self.options["boundary"]
        self._moves = isinstance(boundary, SplineGrid)
        if self._moves:
            self.add_input(
                "boundary_control_points", np.zeros(boundary.shape), units="m", desc="The boundary's spline"
            )
            # Dense, because the non-zeros move with the turbines.
            self.declare_partials("*", "boundary_control_points")

    def compute(self, inputs: Any, outputs: Any) -> None:
        distance = self._evaluate(inputs)[0] - inputs["boundary_relaxation"]
        outputs["boundary_distances"] = distance
        outputs["boundary_ks"] = ks_max(distance, self.options["rho"])[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        distance, *slopes = self._evaluate(inputs)
        slopes = slopes if self._moves else _across_kinks(self.options["boundary"], positions(inputs), slopes)
        weights = ks_max(distance, self.options["rho"])[1]  # the relaxation shifts all alike
        for name, slope in zip(("x_turbines", "y_turbines"), slopes, strict=True):
            partials["boundary_distances", name] = slope
            partials["boundary_ks", name] = weights * slope
        if self._moves:
            basis = self.options["boundary"].basis(self._spline(inputs)[2])
            partials["boundary_distances", "boundary_control_points"] = basis.toarray()
            partials["boundary_ks", "boundary_control_points"] = weights @ basis

    def _evaluate(self, inputs: Any) -> tuple[Array, Array, Array]:
        boundary = self.options["boundary"]
        if isinstance(boundary, SplineGrid) != self._moves:
            raise InputError("a grid and a fixed boundary cannot replace each other: call setup() again")
        if not self._moves:
            return boundary.evaluate(inputs["x_turbines"], inputs["y_turbines"])
        distance, gradient, _ = self._spline(inputs)
        return distance, gradient[:, 0], gradient[:, 1]

    def _spline(self, inputs: Any) -> tuple[Array, Array, Array]:
        """Each turbine's distance, its gradient (N, 2), and where on the spline they are taken."""
        return self.options["boundary"].evaluate(inputs["boundary_control_points"], positions(inputs))


def _across_kinks(boundary: Boundary, points: Array, slopes: list[Array]) -> list[Array]:
    """On a corner or a centre the distance has several slopes.

    Their mean is what a central difference sees.
    """
    beside = points + STEP * np.array([[[1, 0]], [[-1, 0]], [[0, 1]], [[0, -1]]])
    distance, *found = (each.reshape(2, 2, -1) for each in boundary.evaluate(*beside.reshape(-1, 2).T.copy()))
    return [
        np.where(
            np.ptp(found[k][k], axis=0) > _KINK, (distance[k, 0] - distance[k, 1]) / (2 * STEP), slopes[k]
        )
        for k in range(2)
    ]
