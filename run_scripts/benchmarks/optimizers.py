"""Compare the optimizers and the forms of the constraints, on the staged method, as the farm grows.

The farms are the turbine, wind and wakes of iea37-64, on discs of the same density, from a seeded start.
The table shows where `auto` should change optimizer, and which form of constraints serves each.
"""

import argparse
import time
from dataclasses import replace

import numpy as np
from harness import machine, print_table
from threadpoolctl import threadpool_limits

from wfopt_mdao import Case, Site, load_case
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.placing.spots import seeded_start
from wfopt_mdao.optimization.drivers.choice import choose_optimizer, is_installed
from wfopt_mdao.optimization.local.defaults import stages_for
from wfopt_mdao.optimization.local.polish import Polisher
from wfopt_mdao.optimization.local.solver import CONSTRAINT_FORMS
from wfopt_mdao.plant.site import Disc

MOST_TURBINES_FOR_ALL_PAIRS = 32  # the step grows too costly beyond


def measure(case: Case, optimizer: str, form: str) -> list[str]:
    rules, rng = Rules(case), np.random.default_rng(0)
    polisher = Polisher(case, rules, optimizer, rng, form)
    start = seeded_start(rules, polisher.spots, case.count, rng)
    began = time.perf_counter()
    with threadpool_limits(1, user_api="blas"):
        polisher.polish(start, stages_for(case, rules.site))
    return [
        f"{time.perf_counter() - began:.1f}",
        str(sum(record.evaluations for record in polisher.records)),
        "infeasible" if polisher.best_aep_gwh is None else f"{polisher.best_aep_gwh:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    parser.add_argument("--counts", type=int, nargs="+", default=[32, 128, 256], help="of turbines")
    parser.add_argument("--forms", nargs="+", choices=CONSTRAINT_FORMS, default=CONSTRAINT_FORMS)
    arguments = parser.parse_args()
    base = load_case("iea37-64")
    optimizers = [name for name in ("slsqp", "ipopt", "snopt") if is_installed(name)]

    def farm(count: int) -> Case:
        return replace(base, layout=None, count=count, site=Site([Disc(0, 0, 3000 * np.sqrt(count / 64))]))

    measure(farm(2), "slsqp", "near")  # compile first
    rows = [
        [str(count), optimizer, form, *measure(farm(count), optimizer, form), choose_optimizer("auto", count)]
        for count in ([6] if arguments.quick else arguments.counts)
        for optimizer in optimizers
        for form in arguments.forms
        if form != "all" or count <= MOST_TURBINES_FOR_ALL_PAIRS
    ]
    print(machine())
    print_table(["Turbines", "Optimizer", "Constraints", "Seconds", "Evaluations", "GWh", "auto"], rows)


if __name__ == "__main__":
    main()
