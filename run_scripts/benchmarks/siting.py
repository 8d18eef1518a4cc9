"""What the rules of siting cost: in time on a large case, and in energy on two bundled ones."""

import argparse
from dataclasses import replace
from time import perf_counter

import harness
import numpy as np

from wfopt_mdao import Layout, load_case, optimize
from wfopt_mdao.optimization.assessment import assess
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.siting import Receptors, Suitability, WindClass

RULES = ("noise", "flicker", "suitability")
CLASS_FACTOR = 1.3
PARTS = ("time", "rules", "starts", "class")


def large() -> None:
    rng, hills = np.random.default_rng(0), load_case("onshore-hills")
    points = 700 * np.mgrid[:10, :10].reshape(2, -1) + rng.uniform(-100, 100, (2, 100))
    receptors = Receptors(*rng.uniform(-2000, 8300, (2, 1000)))
    case = replace(
        hills, site=None, terrain=None, wind=hills.wind.even(), layout=Layout(*points), receptors=receptors
    )
    began = perf_counter()
    assess(case)
    print(
        f"100 turbines and 1,000 receptors, with the energy and all three rules: "
        f"{perf_counter() - began:.2f} s\n"
    )


def rules(seconds: float, singly: bool) -> None:
    case, rows = load_case("onshore-hills"), []
    for kept in ((), *((name,) for name in RULES if singly), RULES):
        result = optimize(replace(case, **dict.fromkeys({*RULES} - {*kept})), time_limit=seconds)
        free = rows[0][1] if rows else result.aep_gwh
        rows.append(
            [", ".join(kept) or "none", result.aep_gwh, 100 * (1 - result.aep_gwh / free), result.feasible]
        )
    header = ["Rules on onshore-hills", "AEP (GWh)", "Cost (%)", "Feasible"]
    harness.print_table(
        header, [[name, f"{aep:.2f}", f"{cost:.2f}", str(legal)] for name, aep, cost, legal in rows]
    )


def starts(count: int) -> None:
    case, began = replace(load_case("onshore-hills"), optimize=OptimizeSettings(stages=())), perf_counter()
    found = [result.aep_gwh for seed in range(count) if (result := optimize(case, seed)).feasible]
    print(
        f"\n{len(found)} of {count} local solves were feasible, "
        f"the best with {max(found, default=0):.2f} GWh, in {perf_counter() - began:.0f} s"
    )


def classed(seconds: float) -> None:
    """Under a supplier's curve, which is class A's times a factor."""
    curve = {speed: CLASS_FACTOR * 0.16 * (0.75 + 5.6 / speed) for speed in range(3, 26)}
    case = replace(load_case("iea37-cs4"), suitability=Suitability(wind_class=WindClass(turbulence=curve)))
    result = optimize(case, time_limit=seconds)
    ratios = np.array(result.figures["turbulence_ratio"])
    print(
        f"\niea37-cs4 under {CLASS_FACTOR} times class A: "
        f"{result.aep_gwh:.2f} GWh in {result.seconds:.0f} s, "
        f"feasible {result.feasible}, "
        f"with {np.count_nonzero(ratios > 0.99)} turbines at the limit"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seconds", type=float, default=60, help="for each search")
    parser.add_argument("--starts", type=int, default=100, help="the count of local solves")
    parser.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    options = parser.parse_args()
    if options.quick:
        options.seconds, options.starts = 1, 1
    runs = (
        large,
        lambda: rules(options.seconds, not options.quick),
        lambda: starts(options.starts),
        lambda: classed(options.seconds),
    )
    for name, run in zip(PARTS, runs, strict=True):
        if name in options.only:
            run()


if __name__ == "__main__":
    main()
