"""Points of any model that must stay inside a shape, or clear of it."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.geometry.ks import ks_max
from wfopt_mdao.geometry.shapes.signed_distance import SignedDistance
from wfopt_mdao.geometry.splines.grid import SplineGrid

_CONTROL_POINTS = "boundary_control_points"
_SHARPNESS = 1000.0  # rho times the diagonal of the shape's box


class NonInterference(RealValued, om.ExplicitComponent):
    """Constrain `interference <= 0`, or `interference_ks <= 0`.

    Give a `SplineGrid` as the `shape` for one that moves: the input `boundary_control_points` then takes the
    output of a `BoundaryFit` on that grid. Like the fit, the component is then matrix-free.
    """

    def initialize(self) -> None:
        declare = self.options.declare
        declare("n_points", types=Integral, lower=1, desc="Number of points")
        declare("shape", types=(SignedDistance, SplineGrid), recordable=False, desc="A distance, or a grid")
        declare("keep", values=("inside", "outside"), desc="The side of the shape on which points are legal")
        declare("units", default="m", types=str, allow_none=True, desc="The shape's unit of length")
        declare(
            "rho",
            default=None,
            types=Real,
            allow_none=True,
            desc="Sharpness of the KS aggregate, per unit of length; by default it follows the shape's size",
        )

    def setup(self) -> None:
        count, shape, units, rho = (self.options[name] for name in ("n_points", "shape", "units", "rho"))
        low, high = shape.bounds
        self._rho = _SHARPNESS / math.dist(low, high) if rho is None else rho
        self._side = 1.0 if self.options["keep"] == "inside" else -1.0
        self.add_input("points", np.zeros((count, len(low))), units=units, desc="Positions to keep legal")
        self.add_input("clearance", np.zeros(count), units=units, desc="Each point's least gap to the border")
        self.add_output(
            "interference", np.zeros(count), units=units, desc="How far each point is on the illegal side"
        )
        self.add_output("interference_ks", units=units, desc="KS aggregate; legal at or below 0")
        # In three dimensions, a dense Jacobian by the control points would take gigabytes.
        self.matrix_free = isinstance(shape, SplineGrid)
        if self.matrix_free:
            self.add_input(_CONTROL_POINTS, np.zeros(shape.shape), units=units, desc="The shape's spline")
            return
        each, entries = np.arange(count), np.arange(count * len(low))
        self.declare_partials("interference", "points", rows=entries // len(low), cols=entries)
        self.declare_partials("interference", "clearance", rows=each, cols=each, val=1.0)
        self.declare_partials("interference_ks", ["points", "clearance"])

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["interference"] = interference = self._evaluate(inputs)[0]
        outputs["interference_ks"] = ks_max(interference, self._rho)[0]

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        if self.matrix_free:
            return
        interference, gradients, _ = self._evaluate(inputs)
        weights = ks_max(interference, self._rho)[1]
        partials["interference", "points"] = gradients.ravel()
        partials["interference_ks", "points"] = (weights[:, None] * gradients).ravel()
        partials["interference_ks", "clearance"] = weights

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        interference, gradients, anchors = self._evaluate(inputs)
        weights = ks_max(interference, self._rho)[1]
        basis = self._side * self.options["shape"].basis(anchors)
        if mode == "fwd":
            moved = {name: d_inputs[name] if name in d_inputs else 0 * inputs[name] for name in inputs}
            change = np.sum(gradients * moved["points"], axis=1) + moved["clearance"]
            change += basis @ moved[_CONTROL_POINTS].ravel()
            changes, into = {"interference": change, "interference_ks": weights @ change}, d_outputs
        else:
            seed = np.zeros(weights.size)
            for name, share in (("interference", 1.0), ("interference_ks", weights)):
                seed += share * d_outputs[name] if name in d_outputs else 0.0
            by_spline = (basis.T @ seed).reshape(inputs[_CONTROL_POINTS].shape)
            changes = {"points": seed[:, None] * gradients, "clearance": seed, _CONTROL_POINTS: by_spline}
            into = d_inputs
        for name, change in changes.items():
            if name in into:
                into[name] += change

    def _evaluate(self, inputs: Any) -> tuple[Array, Array, Array]:
        """The interference, its gradient by each point, and where on the spline each is taken."""
        shape, anchors = self.options["shape"], inputs["points"]
        if self.matrix_free:
            distances, gradients, anchors = shape.evaluate(inputs[_CONTROL_POINTS], inputs["points"])
        else:
            distances, gradients = shape.evaluate(inputs["points"])
        return self._side * distances + inputs["clearance"], self._side * gradients, anchors
