"""The case's method on a user's own model. The model itself, Shapely and SciPy judge."""

from dataclasses import replace

import numpy as np
import openmdao.api as om
import pytest
import shapely
from scipy.spatial.distance import pdist

from wfopt_mdao import InputError, Layout, LayoutDriver, Site, build_problem, load_case, optimize
from wfopt_mdao.groups.farm import FarmGroup
from wfopt_mdao.plant.evolution import EvolutionSettings
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget
from wfopt_mdao.plant.topology import TopologySettings

N = 6
CASE = replace(
    load_case("iea37-16"),
    site=Site([shapely.box(0, 0, 1200, 1200)]),
    layout=Layout(*np.mgrid[200:1001:400, 300:901:600].reshape(2, -1)),
    optimize=OptimizeSettings(search=SearchBudget(starts=8, moves=40)),
)
KM = {"shape": (N,), "units": "km"}


def model_of(case=CASE, *formulas, objective="AEP_farm", y_bounds=None, **driver):
    problem = build_problem(case, flow="fused", setup=False)
    model = problem.model
    for index, formula in enumerate(formulas):
        known = {"x_turbines": KM, "y_turbines": KM, "AEP_farm": {"units": "GW*h"}, "each": {"shape": (N,)}}
        named = {name: meta for name, meta in known.items() if name in formula}
        model.add_subsystem(f"own{index}", om.ExecComp(formula, do_coloring=False, **named), promotes=["*"])
    model.add_design_var("x_turbines", units="km", ref0=0.3, ref=0.5)
    model.add_design_var("y_turbines", ref=130, **y_bounds or {})
    model.add_objective(objective, ref=-1e9 if objective == "AEP_farm" else -1)
    problem.driver = LayoutDriver(case=case, **driver)
    return problem


def solved(problem):
    assert problem.setup().run_driver().success, problem.driver.message
    points = np.column_stack([problem["x_turbines"], problem["y_turbines"]])
    assert np.all(np.abs(points - 600) <= 600.001)
    assert pdist(points).min() >= 259.999
    return points


def test_on_the_plain_farm_it_matches_optimize_and_repeats():
    problem = model_of()
    problem.model.add_constraint("boundary_distances", upper=0, ref=130)
    points = solved(problem)
    assert problem["AEP_farm"].item() / 1e9 == pytest.approx(optimize(CASE).aep_gwh, rel=2e-3)
    assert problem["wec_factor"] == 1
    again = model_of()
    again.model.add_constraint("boundary_distances", upper=0, ref=130)
    assert np.array_equal(solved(again), points)


def test_the_models_own_spacing_and_bounds_hold():
    problem = model_of(y_bounds={"upper": 700})
    problem.model.add_constraint("turbine_spacing", lower=0.5, units="km")
    points = solved(problem)
    assert pdist(points).min() >= 499.999
    assert points[:, 1].max() <= 700.001


def test_bounds_may_differ_between_turbines():
    upper = np.r_[100.0, np.full(N - 1, 1200)]
    problem = model_of(y_bounds={"upper": upper})
    assert np.all(solved(problem)[:, 1] <= upper + 1e-3)


@pytest.mark.parametrize(
    "method",
    [
        {"search": SearchBudget(starts=8, moves=40)},
        {"search": False},
        {"regular": RegularSettings(grids=300, polished=2, compare=False)},
        {"topology": TopologySettings(step=100, improve=2000)},
        {"evolution": EvolutionSettings(population=16, generations=40)},
    ],
    ids=["search", "stages", "regular", "topology", "evolution"],
)
@pytest.mark.slow
def test_each_method_keeps_the_models_constraints(method):
    if "evolution" in method:
        pytest.importorskip("pymoo")
    case = replace(CASE, optimize=OptimizeSettings(**method))
    problem = model_of(case, "east = sum(x_turbines)", "each = x_turbines + y_turbines")
    problem.model.add_constraint("east", lower=1.0, upper=2.4, ref=-3)
    problem.model.add_constraint("each", upper=1.7)
    points = solved(problem)
    assert 999.99 <= points[:, 0].sum() <= 2400.01
    assert points.sum(axis=1).max() <= 1700.01


def test_a_further_variable_and_an_equality():
    """The best depot lies at the turbines' mean, which the equality fixes."""
    problem = model_of(
        CASE, "net = AEP_farm - 5 * sum((x_turbines - depot)**2)", "east = sum(x_turbines)", objective="net"
    )
    problem.model.add_design_var("depot", lower=-1, upper=3)
    problem.model.add_constraint("east", equals=2.7)
    assert solved(problem)[:, 0].mean() == pytest.approx(450, abs=1e-2)
    assert problem["depot"].item() == pytest.approx(0.45, abs=0.01)


def test_a_model_without_a_farm_of_ours():
    problem = om.Problem(reports=False)
    shape = {"shape": (N,)}
    far = om.ExecComp("far = sum(x_turbines**2 + y_turbines**2)", x_turbines=shape, y_turbines=shape)
    problem.model.add_subsystem("own", far, promotes=["*"])
    problem.model.add_design_var("x_turbines")
    problem.model.add_design_var("y_turbines")
    problem.model.add_objective("far", ref=1e6)
    problem.driver = LayoutDriver(case=CASE)
    solved(problem)
    assert problem["far"].item() <= 260**2 * (0 + 1 + 1 + 2 + 4 + 4)  # a square grid in the corner


def test_a_recorder_ends_on_the_best_design_and_progress_rises(tmp_path):
    seen = []
    problem = model_of(progress=seen.append)
    problem.options["work_dir"] = str(tmp_path)
    problem.driver.add_recorder(om.SqliteRecorder(tmp_path / "cases.sql"))
    solved(problem)
    problem.cleanup()
    recorded = [case["AEP_farm"].item() for case in om.CaseReader(tmp_path / "cases.sql").get_cases("driver")]
    assert recorded == sorted(recorded)
    assert recorded[0] < recorded[-1] == problem["AEP_farm"].item() == pytest.approx(seen[-1].objective)
    assert [each.fraction for each in seen] == sorted(each.fraction for each in seen)
    assert seen[-1].fraction == 1


def test_no_feasible_design_is_a_failure():
    problem = model_of(CASE, "east = sum(x_turbines)")
    problem.model.add_constraint("east", upper=-1)
    assert not problem.setup().run_driver().success
    assert problem.driver.message.startswith("No feasible design was found")
    assert "east" in problem.driver.message


def test_ground_where_the_model_fails_is_avoided():
    class Fussy(om.ExplicitComponent):
        def setup(self):
            self.add_input("x_turbines", CASE.layout.x.copy(), units="m")
            self.add_output("nothing")
            self.declare_partials("*", "*", val=0.0)

        def compute(self, inputs, outputs):
            if inputs["x_turbines"].max() > 1100:
                raise om.AnalysisError("too far east")

    problem = model_of()
    problem.model.add_subsystem("fussy", Fussy(), promotes=["*"])
    problem.model.add_constraint("nothing", upper=2)
    problem.setup().run_model()
    start = problem["AEP_farm"].item()
    assert solved(problem)[:, 0].max() <= 1100
    assert problem["AEP_farm"].item() > start


@pytest.mark.parametrize(
    ("case", "x", "message"),
    [
        (CASE, None, "one design variable named x_turbines"),
        (CASE, {"indices": [0, 1]}, "may have no indices"),
        (CASE, {"lower": 5000}, "leave nothing"),
        (replace(CASE, layout=None, count=7), {}, "has 6 turbines, and the case has 7"),
        (replace(CASE, site=None), {}, "a case with a site"),
        (replace(CASE, optimize=OptimizeSettings(topology=TopologySettings(min_count=2))), {}, "the count"),
    ],
)
@pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.DriverWarning")
def test_a_model_that_cannot_be_served_is_refused(case, x, message):
    problem = om.Problem(FarmGroup(case=CASE, flow="fused"), LayoutDriver(case=case), reports=False)
    if x is not None:
        problem.model.add_design_var("x_turbines", **x)
    problem.model.add_design_var("y_turbines")
    problem.model.add_objective("AEP_farm", ref=-1e9)
    with pytest.raises(InputError, match=message):
        problem.setup().run_driver()
