"""The objective of a stage's OpenMDAO problem, and the variables that only the LCOE has."""

from typing import TYPE_CHECKING, Any

import openmdao.api as om

from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.groups.problem import POSITIONS, SUBSTATIONS, build_problem
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal
    from wfopt_mdao.economics.cables import Network

# The clearance is one aggregate, since a row for each turbine would need a reverse pass for each.
SUBSTATION_LIMITS = ("clearance_ks", "substation_boundary_distances")


class Objective:
    """The AEP; or with the `appraisal` of a typical design, the LCOE as the energy that would match it.

    So both are in Wh, more is better, and one scaling and one tolerance serve both.
    """

    def __init__(self, appraisal: "Appraisal | None" = None) -> None:
        self._appraisal = appraisal
        self.output, self._worth = ("LCOE", 1 / appraisal.cost.d_aep) if appraisal else ("AEP_farm", 1.0)

    def problem(self, case: Case, unit: float, **options: Any) -> om.Problem:
        """Not yet set up, with the objective scaled by `unit` Wh. `options` are `build_problem`'s."""
        if self._appraisal:
            options |= {"network": self._appraisal.network, "strict": False}
        else:
            case = case.without_economics()
        problem = build_problem(case, case.optimize.flow or "fused", setup=False, **options)
        problem.model.add_objective(self.output, scaler=-self._worth / unit)
        return problem

    def value(self, problem: om.Problem) -> float:
        return self._worth * float(problem.get_val(self.output)[0])

    @staticmethod
    def set_network(problem: om.Problem, network: "Network | None") -> None:
        """Give the problem another network, with its substations."""
        if network is not None:
            problem.model.cables.options["network"] = network
            for name, values in zip(SUBSTATIONS, network.substations.T, strict=True):
                problem.set_val(name, values)


def free_substations(model: om.Group, site: Boundary, count: int, centres: Array, length: float) -> None:
    """Make the substations design variables, on the site and clear of the turbines."""
    model.add_subsystem(
        "substation_boundary",
        BoundaryConstraint(n_turbines=count, boundary=site),
        promotes_inputs=list(zip(POSITIONS, SUBSTATIONS, strict=True)),
        promotes_outputs=[("boundary_distances", SUBSTATION_LIMITS[1])],
    )
    for name, centre in zip(SUBSTATIONS, centres, strict=True):
        model.add_design_var(name, ref0=centre, ref=centre + length)
    for name in SUBSTATION_LIMITS:
        model.add_constraint(name, upper=0, ref=length)
