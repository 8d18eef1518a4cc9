"""The recipe of Dunn 2023: a spline boundary, the flow solve, two KS aggregates, pyOptSparse and stages."""

import argparse
from tempfile import TemporaryDirectory

import openmdao.api as om

from wfopt_mdao import add_layout, load_case, run_stages
from wfopt_mdao.geometry.splines.boundary import SplineBoundary
from wfopt_mdao.groups.farm import FarmGroup

IPOPT = {"tol": 1e-3, "max_iter": 300, "theta_max_fact": 1.0, "mu_init": 1e-2, "print_level": 0, "sb": "yes"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="16 turbines, not 64")
    parser.add_argument("--optimizer", choices=("IPOPT", "SNOPT"), default="IPOPT")
    options = parser.parse_args()
    case = load_case("iea37-16" if options.quick else "iea37-64")

    with TemporaryDirectory() as folder:  # for the optimizer's log
        problem = om.Problem(reports=False, work_dir=folder)
        problem.model.add_subsystem("farm", FarmGroup(case=case, flow="implicit"), promotes=["*"])
        add_layout(problem.model, case, aggregate="all", boundary=SplineBoundary.fit(case.site))
        problem.model.add_objective("AEP_farm", ref=-1e9)
        problem.driver = om.pyOptSparseDriver(optimizer=options.optimizer, print_results=False)
        problem.driver.opt_settings.update(IPOPT if options.optimizer == "IPOPT" else {})
        problem.setup(mode="rev").run_model()
        start = problem["AEP_farm"].item()
        run_stages(problem, case)

    print("| Start, GWh | End, GWh | Farthest outside, m | Closest pair, m |\n|--:|--:|--:|--:|")
    outside, closest = problem["boundary_distances"].max(), problem["turbine_spacing"].min()
    print(f"| {start / 1e9:.1f} | {problem['AEP_farm'].item() / 1e9:.1f} | {outside:.2f} | {closest:.1f} |")


if __name__ == "__main__":
    main()
