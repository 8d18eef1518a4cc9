"""What the drivers share: their options, and an OpenMDAO problem seen as flat, scaled vectors."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.openmdao_private import OpenDriver

STOPPED = "Stopped by the monitor"
NOT_FINITE = "The model gave NaN or infinity"


def declare_common_options(options: om.OptionsDictionary) -> None:
    options.declare("maxiter", 200, types=int, lower=1, desc="Greatest number of major iterations.")
    options.declare("tol", 1e-6, lower=0.0, desc="The optimizer's own tolerance, on the scaled problem.")
    options.declare(
        "monitor",
        None,
        allow_none=True,
        recordable=False,
        desc="Called without arguments at each iterate, which the model then holds. True stops the run.",
    )


class VectorDriver(OpenDriver):
    """A gradient driver whose optimizer takes one design vector and one constraint vector.

    After a run the model holds the optimizer's last point, `result.success` says whether the optimizer's
    own test of convergence was met, and `message` says why it stopped.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for feature in (
            "optimization",
            "gradients",
            "inequality_constraints",
            "equality_constraints",
            "two_sided_constraints",
            "linear_constraints",
            "simultaneous_derivatives",
        ):
            self.supports[feature] = True
        for feature in ("multiple_objectives", "integer_design_vars", "distributed_design_vars"):
            self.supports[feature] = False
        self.opt_settings: dict[str, Any] = {}  # passed to the optimizer as they are
        self.message = ""

    def declare_options(self) -> None:
        declare_common_options(self.options)

    def _solve(self, start: Array) -> tuple[Array, bool, str]:
        """The last point, whether it converged, and why it stopped."""
        raise NotImplementedError

    def run(self) -> bool:
        """Optimize. As OpenMDAO asks, True means failure."""
        start = self._begin()
        self._values(start)
        self._coloring = self.total_coloring()
        self._linear_jacobian = self.totals(self._linear) if self._linear else np.empty((0, start.size))
        end, converged, self.message = self._solve(start)
        if self._stopped and not converged:
            self.message = STOPPED
        self._values(end)
        return not converged

    def _begin(self) -> Array:
        """Check the problem, forget any earlier run, and return the start."""
        self.prepare()
        if not self.variables:
            raise RuntimeError(f"{self.msginfo}: the problem has no design variables")
        if sum(meta["size"] for meta in self.objectives.values()) != 1:
            raise RuntimeError(f"{self.msginfo}: the objective must be one number")

        self._nonlinear = [name for name, meta in self.constraints.items() if not meta["linear"]]
        self._linear = [name for name, meta in self.constraints.items() if meta["linear"]]
        self._point: Array | None = None
        self._jacobian: Array | None = None
        self._stopped = False
        return self._design_vector()

    def _design_vector(self) -> Array:
        return np.concatenate([np.ravel(value) for value in self.get_design_var_values().values()])

    def _limits(self, kind: str) -> tuple[Array, Array]:
        """Scaled lower and upper limits of the "design_var" or "constraint" vector; infinite where absent."""
        metadata = self.variables if kind == "design_var" else self.constraints
        limits = [np.empty((2, 0))]
        for name in list(metadata) if kind == "design_var" else self._nonlinear + self._linear:
            pair = self.scaled_limits(metadata[name])
            if np.any(pair[0] > pair[1]):  # each optimizer has its own obscure way to fail on it
                raise ValueError(f"{self.msginfo}: the lower limit of {name!r} is above its upper one")
            limits.append(pair)
        lower, upper = np.hstack(limits)
        return lower, upper

    def _values(self, point: Array, record: bool = True) -> Array:
        """The objective, then the constraints."""
        if self._point is None or not np.array_equal(point, self._point):
            self._point = self._jacobian = None
            self.run_at(point, record)
            found = self.get_constraint_values()
            parts = [*self.get_objective_values().values(), *map(found.get, self._nonlinear + self._linear)]
            self._responses_at_point = np.concatenate([np.ravel(part) for part in parts])
            self._point = point.copy()
        return self._responses_at_point

    def _derivatives(self, point: Array) -> Array:
        """The Jacobian of `_values`. Optimizers ask for it once an iterate, so the monitor is called here."""
        self._values(point)
        if self._jacobian is None:
            totals = self.totals([*self.objectives, *self._nonlinear])
            self._jacobian = np.vstack([totals, self._linear_jacobian])
            if (monitor := self.options["monitor"]) is not None and monitor():
                self._stopped = True
        return self._jacobian
