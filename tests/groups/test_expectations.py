"""What an OpenMDAO user takes for granted."""

import pickle
from copy import deepcopy

import numpy as np
import openmdao.api as om
import pytest
from openmdao.utils.assert_utils import assert_check_partials

from tests.costed import costed_case
from wfopt_mdao import build_problem, load_case
from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
from wfopt_mdao.components.spacing_constraint import SpacingConstraint
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.groups.cost import CostGroup
from wfopt_mdao.groups.farm import FarmGroup


@pytest.mark.parametrize(
    ("name", "flow"), [("iea37-16", "implicit"), ("iea37-16", "fused"), ("iea37-cs3", "fused")]
)
def test_a_plain_check_of_partials_passes(name, flow):
    problem = build_problem(load_case(name), flow)
    problem.run_model()
    assert_check_partials(problem.check_partials(out_stream=None))


@pytest.mark.parametrize("flow", ["fused", "implicit"])
def test_the_farm_sets_up_beside_the_constraints(flow):
    case, problem = load_case("iea37-16"), om.Problem(reports=False)
    problem.model.add_subsystem("spacing", SpacingConstraint(n_turbines=16, min_spacing=260), promotes=["*"])
    problem.model.add_subsystem("farm", FarmGroup(case=case, flow=flow), promotes=["*"])
    problem.model.add_subsystem(
        "site", BoundaryConstraint(n_turbines=16, boundary=ExactBoundary(case.site)), promotes=["*"]
    )
    problem.setup().run_model()
    assert problem["AEP_farm"] == pytest.approx(366941.57e6)
    assert problem["turbine_spacing"].min() == pytest.approx(650, abs=0.01)


@pytest.mark.parametrize(
    "again", [deepcopy, lambda system: pickle.loads(pickle.dumps(system))], ids=["copy", "pickle"]
)
def test_copies_keep_their_options(again):
    case, found = costed_case(), []
    for change in (lambda system: system, again):
        problem, site = om.Problem(reports=False), ExactBoundary(case.site)
        systems = [
            FarmGroup(case=case),
            CostGroup(case=case),
            BoundaryConstraint(n_turbines=case.count, boundary=site),
        ]
        for index, system in enumerate(systems):
            problem.model.add_subsystem(f"part{index}", change(system), promotes=["*"])
        problem.setup()["water_depths"] = 25
        problem.run_model()
        found.append(np.r_[problem["LCOE"], problem["boundary_distances"]])
    assert found[0].tolist() == found[1].tolist()
