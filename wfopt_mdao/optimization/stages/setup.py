"""The last steps in setting up an OpenMDAO problem, for stages on free layouts and on grids."""

import warnings

import openmdao.api as om

from wfopt_mdao.optimization import inspection


def set_up(problem: om.Problem, mode: str) -> None:
    """Make a problem that has its driver ready to run, and to be recorded or drawn if that was asked."""
    if "singular_jac_behavior" in problem.driver.options:  # a turbine that meets no wake is no fault
        problem.driver.options["singular_jac_behavior"] = "ignore"
    inspection.attach(problem)
    with warnings.catch_warnings():
        # OpenMDAO advises a mode by counting variables and constraints, not their colors.
        warnings.filterwarnings("ignore", "Inefficient choice", om.DerivativesWarning)
        problem.setup(mode=mode)
        problem.final_setup()
    inspection.ready(problem)
