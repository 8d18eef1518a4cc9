"""`LayoutDriver` on three models of a user's own, against the best of many local solves."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np
import openmdao.api as om
import shapely

from wfopt_mdao import Case, Layout, LayoutDriver, build_problem, load_case
from wfopt_mdao.optimization.drivers.choice import make_driver

sys.path.insert(0, str(Path(__file__).parents[1]))
from compose_noise import LIMIT, compose

_BROKEN = 1e-4  # of a scaled constraint, beyond which a local solve is left out


def with_formulas(case: Case, formulas: list[str], north: float | None = None) -> om.Problem:
    """A farm with formulas in km and GWh, of which one gives the `profit`."""
    problem = build_problem(case, flow="fused", setup=False)
    model, diameter, km = problem.model, case.turbine.diameter, {"shape": (case.count,), "units": "km"}
    own = om.ExecComp(formulas, AEP_farm={"units": "GW*h"}, x_turbines=km, y_turbines=km, do_coloring=False)
    model.add_subsystem("own", own, promotes=["*"])
    model.add_design_var("x_turbines", ref=diameter)
    model.add_design_var("y_turbines", upper=north, ref=diameter)
    model.add_objective("profit", ref=-0.05)
    model.add_constraint("boundary_distances", upper=0, ref=diameter)
    model.add_constraint("turbine_spacing", lower=case.min_spacing_m, ref=diameter)
    return problem


def noise() -> tuple[Case, om.Problem, str]:
    case = load_case("iea37-16")
    case = replace(case, wind=case.wind.fine())
    return case, compose(case, LIMIT), "AEP_farm"


def roads() -> tuple[Case, om.Problem, str]:
    case, rent = load_case("iea37-16"), "0.02 * sum((x_turbines**2 + (y_turbines + 2)**2)**0.5)"
    return case, with_formulas(case, [f"profit = 0.06 * AEP_farm - {rent}"], north=800), "profit"


def depot() -> tuple[Case, om.Problem, str]:
    """A depot on the southern edge is free too, and the farm may cover only so much of a bog. Synthetic."""
    case = load_case("iea37-36")
    case = replace(case, layout=Layout(case.layout.x[:30], case.layout.y[:30]))
    rent = "0.02 * sum(((x_turbines - depot)**2 + (y_turbines + 2.1)**2)**0.5)"
    bog = "bog = sum(exp(-((x_turbines - 1)**2 + (y_turbines - 0.8)**2)))"
    problem = with_formulas(case, [f"profit = 0.06 * AEP_farm - {rent}", bog])
    problem.model.add_design_var("depot", lower=-2, upper=2)
    problem.model.add_constraint("bog", upper=4)
    return case, problem, "profit"


def is_feasible(problem: om.Problem) -> bool:
    found = problem.driver.get_constraint_values(viol=True)
    return all(np.abs(each).max() < _BROKEN for each in found.values())


def local_solves(build: Callable[[], tuple[Case, om.Problem, str]], starts: int) -> float:
    """Each has wider wakes first, as the manual advises."""
    (case, problem, objective), rng, best = build(), np.random.default_rng(0), -np.inf
    problem.driver = make_driver("slsqp", maxiter=500)
    problem.setup()
    assert case.site
    corners = np.reshape(case.site.bounds, (2, 2))
    north = problem.model.get_design_vars()["y_turbines"]["upper"]
    for _ in range(starts):
        points = rng.uniform(corners[0], corners[1], (50 * case.count, 2))
        legal = shapely.contains_xy(case.site.area, *points.T) & (points[:, 1] < (north or np.inf))
        problem["x_turbines"], problem["y_turbines"] = points[legal][: case.count].T
        for factor in (3, 2, 1):
            problem["wec_factor"] = factor
            problem.run_driver()
        best = max(best, problem[objective].item()) if is_feasible(problem) else best
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    parser.add_argument("--starts", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    starts, limit = (1, 3) if options.quick else (options.starts, options.time_limit)
    print("| Model | Best local solve | Their seconds | LayoutDriver | Its seconds |\n|---|--:|--:|--:|--:|")
    for build in (roads,) if options.quick else (noise, roads, depot):
        began, local, (case, problem, objective) = perf_counter(), local_solves(build, starts), build()
        problem.driver, between = LayoutDriver(case=case, time_limit=limit), perf_counter()
        problem.setup()["y_turbines"] *= 0.5  # within any bounds
        if not (problem.run_driver().success and is_feasible(problem)):
            raise SystemExit(problem.driver.message)
        unit, seconds = 1e9 if objective == "AEP_farm" else 1, (between - began, perf_counter() - between)
        print(
            f"| {build.__name__} | {local / unit:.3f} | {seconds[0]:.0f} "
            f"| {problem[objective].item() / unit:.3f} | {seconds[1]:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
