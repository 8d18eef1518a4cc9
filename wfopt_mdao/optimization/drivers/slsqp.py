"""SciPy's SLSQP as an OpenMDAO driver."""

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from wfopt_mdao.optimization.drivers.base import VectorDriver
from wfopt_mdao.plant.validation import Array


class SlsqpDriver(VectorDriver):
    """SLSQP, silent, with all constraints passed as one vector.

    `om.ScipyOptimizeDriver` makes a Python call for each row, prints when it fails, and cannot be stopped.
    """

    def _get_name(self) -> str:
        return "SLSQP"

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

        def halt(intermediate_result: OptimizeResult) -> None:
            if self._stopped:
                raise StopIteration

        groups = (("eq", equal, 1.0, lower), ("ineq", above, 1.0, lower), ("ineq", below, -1.0, upper))
        result = minimize(
            lambda point: self._values(point)[0],
            start,
            jac=lambda point: self._derivatives(point)[0],
            method="SLSQP",
            bounds=Bounds(*self._limits("design_var")),
            constraints=[constraint(*group) for group in groups if group[1].size],
            callback=halt,
            options={"maxiter": self.options["maxiter"], "ftol": self.options["tol"], **self.opt_settings},
        )
        return result.x, bool(result.success and np.isfinite(result.fun)), str(result.message)
