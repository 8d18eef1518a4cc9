"""The three assemblies: their derivatives at random states, and their agreement."""

import numpy as np
import openmdao.api as om
import pytest

from tests.derivatives import assert_partials, assert_totals, component_problem
from tests.farms import TURBINE, farm_case, random_case, random_state
from wfopt_mdao import Case, InputError, Site, WakeSettings, build_problem
from wfopt_mdao.groups.farm import FarmGroup
from wfopt_mdao.plant.settings import ASSEMBLIES
from wfopt_mdao.plant.site import Disc

STEP = 2.0**-13  # exact on UTM coordinates


def at_random_state(flow, mode="auto", **options):
    problem = build_problem(random_case(), flow, setup=False, **options)
    problem.setup(mode=mode)
    return problem, random_state(problem)


@pytest.mark.parametrize("yaw_schedule", [False, True])
@pytest.mark.parametrize("flow", ASSEMBLIES)
def test_partials(flow, yaw_schedule):
    problem, _ = at_random_state(flow, yaw_schedule=yaw_schedule, power_turbines=flow != "fused")
    assert assert_partials(problem, step=STEP, includes="farm.*", excludes="*superposition") >= 5


@pytest.mark.parametrize("yaw_schedule", [False, True])
@pytest.mark.parametrize("mode", ["fwd", "rev"])
@pytest.mark.parametrize("flow", ASSEMBLIES)
def test_totals(flow, mode, yaw_schedule):
    problem, inputs = at_random_state(flow, mode, yaw_schedule=yaw_schedule)
    outputs = ["AEP_farm"] if flow == "fused" else ["AEP_farm", "power_farm"]
    assert assert_totals(problem, outputs, inputs, step=STEP) == len(outputs) * len(inputs)


def test_flow_solve_away_from_its_solution():
    """Newton's method, from a poor guess, needs the residual and its linear solve to be right there too."""
    problem, _ = at_random_state("implicit")
    problem.run_model()
    solution = problem.get_val("rotor_speeds").copy()
    problem.model.farm.nonlinear_solver = om.NewtonSolver(
        solve_subsystems=False, maxiter=20, iprint=-1, rtol=0
    )
    problem.model.farm.linear_solver = om.LinearRunOnce()
    problem.setup()
    random_state(problem)
    problem.set_val("rotor_speeds", 0.7 * solution)
    problem.run_model()
    assert problem.model.farm.nonlinear_solver._iter_count > 1
    np.testing.assert_allclose(problem.get_val("rotor_speeds"), solution, rtol=1e-10)


@pytest.mark.parametrize("flow", ASSEMBLIES)
def test_a_gradient_follows_the_layout(flow):
    """Nothing kept from one point serves the next."""
    moved, inputs = at_random_state(flow, "rev")
    moved.run_model()
    before = moved.compute_totals("AEP_farm", inputs[:1], return_format="array")
    fresh, _ = at_random_state(flow, "rev")
    found = []
    for problem in (moved, fresh):
        problem["y_turbines"] += [0, 9, -9, 5, 0]
        problem.run_model()
        found.append(problem.compute_totals("AEP_farm", inputs, return_format="array"))
    np.testing.assert_array_equal(*found)
    assert not np.allclose(found[0][:, :5], before)


def test_a_users_wake_component_in_the_coupled_assembly():
    class Tenth(om.ExplicitComponent):
        """Each turbine takes a tenth of its own speed from the next one."""

        def setup(self):
            self.add_input("rotor_speeds", shape=(3, 1), units="m/s")
            self.add_output("wake_deficits", shape=(3, 3, 1), units="m/s")

        def compute(self, inputs, outputs):
            outputs["wake_deficits"] = 0.1 * np.eye(3, k=1)[:, :, None] * inputs["rotor_speeds"][:, None]

    case = farm_case([0, 500, 1000], [0, 0, 0], speed=10.0)
    problem = om.Problem(FarmGroup(case=case, flow="coupled", wake_deficit=Tenth()), reports=False)
    problem.setup()
    problem.run_model()
    np.testing.assert_allclose(problem.get_val("rotor_speeds")[:, 0], [10, 9, 9.1])


def fixed_wakes(name, promotes):
    """A group in which the first of two turbines takes 1 m/s from the second."""
    group, values = om.Group(), om.IndepVarComp(name, np.eye(2, k=1)[:, :, None], units="m/s")
    group.add_subsystem("values", values, promotes=promotes)
    return group


@pytest.mark.parametrize(
    ("name", "promotes", "turbulence", "missing"),
    [
        ("deficits", ["*"], "none", "wake_deficits"),
        ("wake_deficits", [], "none", "wake_deficits"),
        ("wake_deficits", ["*"], "frandsen", "added_turbulence"),
    ],
)
def test_a_wake_system_without_an_output_that_is_merged_is_refused(name, promotes, turbulence, missing):
    case = farm_case([0, 500], [0, 0], wake=WakeSettings(turbulence=turbulence))
    farm = FarmGroup(case=case, flow="coupled", wake_deficit=fixed_wakes(name, promotes))
    with pytest.raises(InputError, match=f"must output '{missing}'"):
        component_problem(farm)


def test_a_group_may_give_the_wakes():
    wakes = fixed_wakes("wake_deficits", ["*"])
    farm = FarmGroup(case=farm_case([0, 500], [0, 0], speed=8.0), flow="coupled", wake_deficit=wakes)
    np.testing.assert_allclose(component_problem(farm)["rotor_speeds"][:, 0], [8, 7])


def test_a_count_starts_on_the_site():
    case = Case(turbine=TURBINE, wind=random_case().wind, count=11, site=Site(include=[Disc(0, 0, 1500)]))
    problem = build_problem(case)
    problem.run_model()
    assert problem.get_val("boundary_distances").max() < 0 < problem.get_val("turbine_spacing").min() - 200


def test_what_an_assembly_cannot_do_is_refused():
    with pytest.raises(InputError, match="did you mean 'fused'"):
        build_problem(random_case(), "fuse")
    with pytest.raises(InputError, match="keeps no power_turbines"):
        build_problem(random_case(), "fused", power_turbines=True)
    with pytest.raises(InputError, match="too many for 600 turbines"):
        build_problem(farm_case(np.arange(600) * 300, np.zeros(600), np.arange(360)), "coupled")
