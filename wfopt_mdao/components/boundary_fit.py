"""A B-spline signed distance, fitted to boundary points that the model may move."""

from numbers import Integral
from typing import Any

import numpy as np
import openmdao.api as om
from scipy import sparse

from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.geometry.splines.fit import FitSystem, FitWeights
from wfopt_mdao.geometry.splines.grid import SplineGrid


class BoundaryFit(RealValued, om.ImplicitComponent):
    """The control points solve `A c = b`. Feed them to `BoundaryConstraint` or `NonInterference`.

    It is matrix-free, because the non-zeros of its partials move with the points. A distance weight above 0
    adds the input `reference_distances`.
    """

    def initialize(self) -> None:
        self.options.declare("n_points", types=Integral, lower=1, desc="Number of boundary points")
        self.options.declare(
            "grid", types=SplineGrid, recordable=False, desc="Must hold the points wherever they move"
        )
        self.options.declare(
            "weights",
            default=FitWeights(distance=0),
            types=FitWeights,
            recordable=False,
            desc="Weights of the energies",
        )
        self.options.declare(
            "units", default="m", types=str, allow_none=True, desc="The grid's unit of length"
        )

    def setup(self) -> None:
        grid, units = self.options["grid"], self.options["units"]
        cloud = np.zeros((self.options["n_points"], len(grid.shape)))
        self.add_input("boundary_points", cloud, units=units, desc="Points on the border")
        self.add_input("boundary_normals", cloud, desc="Unit normals, out of the shape or the legal area")
        if self.options["weights"].distance:
            self.add_input(
                "reference_distances",
                np.zeros(grid.shape),
                units=units,
                desc="Rough signed distances at the grid's nodes",
            )
        self.add_output(
            "boundary_control_points", np.zeros(grid.shape), units=units, desc="The boundary's spline"
        )
        self._latest: tuple[np.ndarray, FitSystem] | None = None
        self._latest_blocks: tuple[FitSystem, np.ndarray, dict[str, Any]] | None = None

    def apply_nonlinear(self, inputs: Any, outputs: Any, residuals: Any) -> None:
        spline = outputs["boundary_control_points"]
        residuals["boundary_control_points"] = (
            self._system(inputs).residual(spline.ravel()).reshape(spline.shape)
        )

    def solve_nonlinear(self, inputs: Any, outputs: Any) -> None:
        system = self._system(inputs)
        outputs["boundary_control_points"] = system.solve(system.right_side).reshape(system.grid.shape)

    def linearize(self, inputs: Any, outputs: Any, partials: Any) -> None:
        self._linearized = self._system(inputs)

    def apply_linear(
        self, inputs: Any, outputs: Any, d_inputs: Any, d_outputs: Any, d_residuals: Any, mode: str
    ) -> None:
        state = "boundary_control_points"
        if state not in d_residuals:
            return
        for name, block in self._blocks(inputs, outputs[state].ravel()).items():
            vector = d_outputs if name == state else d_inputs
            if name in vector and mode == "fwd":
                d_residuals[state] += (block @ vector[name].ravel()).reshape(d_residuals[state].shape)
            elif name in vector:
                vector[name] += (block.T @ d_residuals[state].ravel()).reshape(vector[name].shape)

    def solve_linear(self, d_outputs: Any, d_residuals: Any, mode: str) -> None:
        known, unknown = (d_residuals, d_outputs) if mode == "fwd" else (d_outputs, d_residuals)
        solution = self._linearized.solve(known["boundary_control_points"].ravel())
        unknown["boundary_control_points"] = solution.reshape(self._linearized.grid.shape)

    def _system(self, inputs: Any) -> FitSystem:
        """The system at these inputs. It is kept, with its factors, while only turbines move."""
        if self._latest is None or not np.array_equal(self._latest[0], inputs.asarray()):
            weights = self.options["weights"]
            reference = inputs["reference_distances"] if weights.distance else None
            points, normals = inputs["boundary_points"].copy(), inputs["boundary_normals"].copy()
            system = FitSystem(self.options["grid"], points, normals, weights, reference)
            self._latest = inputs.asarray().copy(), system
        return self._latest[1]

    def _blocks(self, inputs: Any, spline: np.ndarray) -> dict[str, Any]:
        """The residual's Jacobians. They are made on demand: `check_partials` does not call `linearize`."""
        system, kept = self._system(inputs), self._latest_blocks
        if kept is None or kept[0] is not system or not np.array_equal(kept[1], spline):
            by_points, by_normals = system.partials(spline)
            blocks = {
                "boundary_points": by_points,
                "boundary_normals": by_normals,
                "reference_distances": -system.weights.distance * sparse.eye_array(system.grid.size),
                "boundary_control_points": system.matrix,
            }
            self._latest_blocks = kept = system, spline.copy(), blocks
        return kept[2]
