"""IPOPT through cyipopt, as an OpenMDAO driver."""

from collections.abc import Callable
from importlib import import_module
from types import SimpleNamespace
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.drivers.base import VectorDriver

CONVERGED = 0  # Solve_Succeeded. With 1, Solved_To_Acceptable_Level, IPOPT has given up on `tol`.


def ipopt_settings(options: om.OptionsDictionary) -> dict[str, Any]:
    return {
        "max_iter": options["maxiter"],
        "tol": float(options["tol"]),
        "hessian_approximation": "limited-memory",
        "nlp_scaling_method": "none",  # OpenMDAO has scaled the problem
        "theta_max_fact": 1.0,  # by default a step may break a lone aggregate ten thousand times over
        "check_derivatives_for_naninf": "yes",  # MUMPS can crash on them
        "honor_original_bounds": "yes",  # it widens them slightly while it works
        "print_level": 0,
        "sb": "yes",  # no banner
        "option_file_name": "",  # ignore an ipopt.opt in the working folder
    }


class IpoptDriver(VectorDriver):
    """IPOPT with L-BFGS, silent. It needs no pyOptSparse.

    The Jacobian is sparse where the driver has a coloring (`declare_coloring` or `use_fixed_coloring`), and
    in linear constraints. An `om.AnalysisError` at a trial point makes IPOPT shorten its step.
    """

    label = "IPOPT"

    def __init__(self, **options: Any) -> None:
        import_module("cyipopt")  # fail here, not in mid-run
        super().__init__(**options)

    def _solve(self, start: Array) -> tuple[Array, bool, str]:
        import cyipopt

        errors: list[BaseException] = []

        def guarded(function: Callable[[Array], Any]) -> Callable[[Array], Any]:
            # cyipopt would carry on after an exception, with whatever its buffers held.
            def call(point: Array) -> Any:
                try:
                    if not errors:
                        return function(point)
                except om.AnalysisError:
                    pass
                except BaseException as error:
                    errors.append(error)
                raise cyipopt.CyIpoptEvaluationError

            return call

        lower, upper = self._limits("constraint")
        least, most = self._limits("design_var")
        rows, columns = np.nonzero(self._sparsity(lower.size, start.size))
        callbacks = SimpleNamespace(
            objective=guarded(lambda point: self._values(point)[0]),
            gradient=guarded(lambda point: self._derivatives(point)[0]),
            constraints=guarded(lambda point: self._values(point)[1:]),
            jacobian=guarded(lambda point: self._derivatives(point)[1 + rows, columns]),
            jacobianstructure=lambda: (rows, columns),
            intermediate=lambda *_: not (self._stopped or errors),
        )
        solver = cyipopt.Problem(start.size, lower.size, callbacks, least, most, lower, upper)
        try:
            for name, value in {**ipopt_settings(self.options), **self.opt_settings}.items():
                solver.add_option(name, value)
            end, info = solver.solve(start)
        finally:
            solver.close()
        if errors:
            raise errors[0]
        return end, info["status"] == CONVERGED, info["status_msg"].decode()

    def _sparsity(self, constraints: int, variables: int) -> np.ndarray:
        pattern = np.ones((constraints, variables), dtype=bool)
        nonlinear = constraints - len(self._linear_jacobian)
        if self._coloring is not None:
            pattern[:nonlinear] = self._coloring.get_dense_sparsity()[1:]
        pattern[nonlinear:] = self._linear_jacobian != 0
        return pattern
