"""The least distance between turbines, pair by pair and as one aggregate."""

from numbers import Integral, Real
from typing import Any

import numpy as np
import openmdao.api as om
from scipy.sparse import coo_matrix

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.positions import add_positions, positions
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.geometry.ks import ks_max
from wfopt_mdao.geometry.spacing import Pairs, all_pairs, pair_distances
from wfopt_mdao.openmdao_private import is_assembled
from wfopt_mdao.plant.validation import InputError


class SpacingConstraint(RealValued, om.ExplicitComponent):
    """Constrain `turbine_spacing >= min_spacing`, or `spacing_ks <= 0`.

    `fixed` turbines are numbered after the free ones. By default their pairs with the free ones come last.

    With `Case.spacing_metric` as `metric`, spacing is elliptical: a metre along the long axis counts less.

    After setup, `pairs` may be replaced by another list of the same length. That moves the non-zeros of the
    partials: a coloring must be found again, and an assembled Jacobian needs another `setup()`.
    """

    def initialize(self) -> None:
        self.options.declare("n_turbines", types=Integral, lower=1, desc="Number of turbines")
        self.options.declare("min_spacing", types=Real, lower=0, desc="Least distance allowed, in m")
        self.options.declare("pairs", default=None, desc="Turbine indices (P, 2); every pair by default")
        self.options.declare("fixed", default=None, desc="Positions (F, 2) of turbines that stay, in m")
        self.options.declare("metric", default=None, desc="(2, 2): distances are those of points @ metric")
        self.options.declare("rho", default=0.1, types=Real, desc="Sharpness of the KS aggregate, in 1/m")

    def setup(self) -> None:
        count = self.options["n_turbines"]
        fixed = self.options["fixed"]
        self._fixed = np.empty((0, 2)) if fixed is None else np.asarray(fixed, dtype=float)
        if self._fixed.shape[1:] != (2,) or not np.isfinite(self._fixed).all():
            raise InputError("fixed must be finite positions, in an array of shape (F, 2)")
        metric = self.options["metric"]
        self._metric = None if metric is None else np.asarray(metric, dtype=float)
        if self._metric is not None and (self._metric.shape != (2, 2) or not np.linalg.cond(metric) < 1e12):
            raise InputError("metric must be an invertible array of shape (2, 2)")
        self._declared = self._read_pairs().copy()
        self._all_declared = self.options["pairs"] is None
        add_positions(self, count)
        self.add_output(
            "turbine_spacing", np.zeros(len(self._declared)), units="m", desc="Each pair's distance"
        )
        self.add_output("spacing_ks", units="m", desc="KS aggregate of the shortfalls; legal at or below 0")
        for name in ("x_turbines", "y_turbines"):
            self.declare_partials("spacing_ks", name)
            if len(self._declared):
                pattern = self._jacobian_of(self._declared, np.ones(len(self._declared)))
                self.declare_partials("turbine_spacing", name, val=pattern)

    def compute(self, inputs: Any, outputs: Any) -> None:
        distance = self._distances(inputs, self._current_pairs())[0]
        outputs["turbine_spacing"] = distance
        # With no pairs nothing can break: any negative constant serves.
        outputs["spacing_ks"] = self._aggregate(distance)[0] if distance.size else -1.0

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        pairs = self._current_pairs()
        if not len(pairs):
            return
        if not np.array_equal(pairs, self._declared) and is_assembled(self):
            raise InputError("pairs changed under an assembled Jacobian: call setup() again")
        distance, *slopes = self._distances(inputs, pairs)
        weights = self._aggregate(distance)[1]
        for name, slope in zip(("x_turbines", "y_turbines"), slopes, strict=True):
            jacobian = self._jacobian_of(pairs, slope)
            partials["turbine_spacing", name] = jacobian
            partials["spacing_ks", name] = np.bincount(
                jacobian.col, -weights[jacobian.row] * jacobian.data, jacobian.shape[1]
            )

    def _distances(self, inputs: Any, pairs: Pairs) -> tuple[Array, Array, Array]:
        x, y = np.vstack([positions(inputs), self._fixed]).T
        return pair_distances(x, y, pairs, self._metric)

    def _aggregate(self, distance: Array) -> tuple[float, Array]:
        return ks_max(self.options["min_spacing"] - distance, self.options["rho"])

    def _jacobian_of(self, pairs: Pairs, slope: Array) -> coo_matrix:
        """(P, N): `slope` for each pair's first turbine, and its negative for the second, unless fixed."""
        count = self.options["n_turbines"]
        rows, columns = np.tile(np.arange(len(pairs)), 2), pairs.T.ravel()
        free = columns < count
        return coo_matrix((np.append(slope, -slope)[free], (rows[free], columns[free])), (len(pairs), count))

    def _read_pairs(self) -> Pairs:
        count = self.options["n_turbines"]
        if self.options["pairs"] is None:
            with_fixed = np.mgrid[:count, count : count + len(self._fixed)].reshape(2, -1).T
            return np.vstack([all_pairs(count), with_fixed])
        pairs = np.asarray(self.options["pairs"])
        if pairs.size == 0:
            return all_pairs(0)
        if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu":
            raise InputError("pairs must be whole numbers, in an array of shape (P, 2)")
        count += len(self._fixed)
        if pairs.min() < 0 or pairs.max() >= count or (pairs[:, 0] == pairs[:, 1]).any():
            raise InputError(f"each of pairs must name two different turbines from 0 to {count - 1}")
        return pairs.astype(np.intp, copy=False)

    def _current_pairs(self) -> Pairs:
        if self._all_declared and self.options["pairs"] is None:
            return self._declared
        pairs = self._read_pairs()
        if len(pairs) != len(self._declared):
            raise InputError(
                f"there are {len(pairs)} pairs, but {len(self._declared)} at setup: call setup() again"
            )
        return pairs
