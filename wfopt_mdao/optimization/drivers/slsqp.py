"""SciPy's SLSQP as an OpenMDAO driver."""

import numpy as np
from scipy.optimize import Bounds, minimize

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.drivers.base import NOT_FINITE, STOPPED, VectorDriver

NO_DESCENT = "The line search found no better point"
_MOST_TRIALS = 11  # of a line search; SLSQP then takes the last, however bad


class _Halt(Exception):
    """Holds the iterate and the reason. SciPy 1.16 has no other way to stop SLSQP."""


class SlsqpDriver(VectorDriver):
    """SLSQP, silent, with all constraints passed as one vector.

    `om.ScipyOptimizeDriver` makes a Python call for each row, prints when it fails, and cannot be stopped.
    SciPy reports success whenever the last step was tiny. Here it is none if a failed line search made it so.
    """

    label = "SLSQP"

    def _solve(self, start: Array) -> tuple[Array, bool, str]:
        lower, upper = self._limits("constraint")
        equal = np.flatnonzero(lower == upper)
        above = np.flatnonzero(np.isfinite(lower) & (lower != upper))
        below = np.flatnonzero(np.isfinite(upper) & (lower != upper))

        def constraint(kind: str, rows: np.ndarray, sign: float, limit: Array) -> dict[str, object]:
            return {  # SciPy wants "ineq" rows to be zero or more
                "type": kind,
                "fun": lambda point: sign * (self._values(point)[1 + rows] - limit[rows]),
                "jac": lambda point: sign * self._derivatives(point)[1 + rows],
            }

        finite: list[bool] = []  # for each trial of the latest line search
        moved = True  # whether the next trial starts another

        def objective(point: Array) -> float:
            nonlocal moved
            if moved:
                finite.clear()
            moved = False
            finite.append(bool(np.isfinite(self._values(point)).all()))
            return self._values(point)[0] if finite[-1] else np.inf  # so that it shortens the step

        def gradient(point: Array) -> Array:
            nonlocal moved
            moved = True
            if not (finite[-1] and np.isfinite(self._derivatives(point)).all()):
                raise _Halt(point.copy(), NOT_FINITE)  # SLSQP would run on, or blame the constraints
            if self._stopped:
                raise _Halt(point.copy(), STOPPED)
            return self._derivatives(point)[0]

        groups = (("eq", equal, 1.0, lower), ("ineq", above, 1.0, lower), ("ineq", below, -1.0, upper))
        options = {"maxiter": self.options["maxiter"], "ftol": self.options["tol"], **self.opt_settings}
        try:
            result = minimize(
                objective,
                start,
                jac=gradient,
                method="SLSQP",
                bounds=Bounds(*self._limits("design_var")),
                constraints=[constraint(*group) for group in groups if group[1].size],
                options=options,
            )
        except _Halt as halt:
            return halt.args[0], False, halt.args[1]
        # With `moved`, SLSQP took the gradient there, and met its test of optimality.
        if not finite[-1] or (result.success and not moved and not all(finite)):
            return result.x, False, NOT_FINITE
        if result.success and not moved and len(finite) >= _MOST_TRIALS:
            return result.x, False, NO_DESCENT
        return result.x, bool(result.success), str(result.message)
