"""The method of moving asymptotes as an OpenMDAO driver."""

from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.extras import require
from wfopt_mdao.optimization.drivers.asymptotes import Asymptotes
from wfopt_mdao.optimization.drivers.base import NOT_FINITE, VectorDriver

_FEASIBLE = 1e-6  # of a scaled constraint


class MmaDriver(VectorDriver):
    """MMA, silent. It takes inequalities only.

    With a `move_limit` it is Svanberg's plain method. Without, it is NLopt's globally convergent form, which
    needs the extra `mma`, and `opt_settings` holds NLopt's parameters, such as `dual_maxeval`. `maxiter`
    counts evaluations, and `tol` is the least change of a scaled variable.
    """

    label = "MMA"

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if self.options["move_limit"] is None:
            require("nlopt", "mma")  # fail here, not in mid-run
        self.supports["equality_constraints"] = False

    def declare_options(self) -> None:
        super().declare_options()
        self.options.declare(
            "first_step", None, allow_none=True, lower=0.0, desc="Scaled distance of the first asymptotes."
        )
        self.options.declare(
            "move_limit", None, allow_none=True, lower=1e-12, desc="Longest step of a scaled variable."
        )

    def _solve(self, start: Array) -> tuple[Array, bool, str]:
        lower, upper = self._limits("constraint")
        if np.any(lower == upper):
            raise RuntimeError(f"{self.msginfo}: MMA takes no equality constraints")
        sides = np.concatenate([-lower, upper])
        kept = np.flatnonzero(np.isfinite(sides))  # NLopt wants each row to be zero or less
        rows, signs, limits = 1 + kept % max(lower.size, 1), np.where(kept < lower.size, -1, 1), sides[kept]
        least, most = self._limits("design_var")
        end, rank = np.clip(start, least, most), (np.inf, np.inf)  # the best point: its violation, its value
        finite = True

        def excess(point: Array) -> Array:
            return signs * self._values(point)[rows] - limits

        if self.options["move_limit"] is not None:
            asymptotes = Asymptotes(least, most, self.options["move_limit"])
            for _ in range(self.options["maxiter"]):
                slopes = self._derivatives(end)
                if self._stopped or not (np.isfinite(slopes).all() and np.isfinite(self._values(end)).all()):
                    return end, False, NOT_FINITE
                before, end = end, asymptotes.step(end, slopes[0], excess(end), signs[:, None] * slopes[rows])
                if np.abs(end - before).max() < self.options["tol"]:
                    return end, *_settled(float(excess(end).max(initial=0.0)))
            return end, False, "Iteration limit reached"

        import nlopt

        solver = nlopt.opt(nlopt.LD_MMA, start.size)

        def objective(point: Array, gradient: Array) -> float:
            nonlocal end, rank, finite
            value = float(self._values(point)[0])
            # NLopt would take a constraint of NaN as met, or shrink its steps and call that convergence.
            finite = finite and bool(np.isfinite(self._values(point)).all())
            if finite and (new := (float(excess(point).max(initial=_FEASIBLE)), value)) < rank:
                end, rank = point.copy(), new
            if finite and gradient.size:
                gradient[:] = self._derivatives(point)[0]
                finite = bool(np.isfinite(self._derivatives(point)).all())
            if self._stopped or not finite:
                solver.force_stop()
            return value

        def constraints(values: Array, point: Array, jacobian: Array) -> None:
            values[:] = excess(point)
            if finite and jacobian.size:
                jacobian[:] = signs[:, None] * self._derivatives(point)[rows]

        solver.set_min_objective(objective)
        if kept.size:
            solver.add_inequality_mconstraint(constraints, np.full(kept.size, _FEASIBLE))
        solver.set_lower_bounds(least)
        solver.set_upper_bounds(most)
        solver.set_maxeval(self.options["maxiter"])
        solver.set_xtol_abs(self.options["tol"])
        if self.options["first_step"]:
            solver.set_initial_step(self.options["first_step"])
        for name, value in self.opt_settings.items():
            solver.set_param(name, value)
        try:
            solver.optimize(end.copy())
        except (nlopt.ForcedStop, nlopt.RoundoffLimited):
            return end, False, "Rounding errors limited progress" if finite else NOT_FINITE
        if solver.last_optimize_result() == nlopt.MAXEVAL_REACHED:
            return end, False, "Iteration limit reached"
        return end, *_settled(rank[0])


def _settled(violation: float) -> tuple[bool, str]:
    feasible = violation <= _FEASIBLE
    return feasible, "The variables stopped changing" + ("" if feasible else " at an infeasible point")
