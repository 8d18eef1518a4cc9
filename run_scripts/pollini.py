"""Pollini, tables 2 to 5: the rounded densities of each solver on his two grids, then the whole method."""

import argparse
from dataclasses import replace

from wfopt_mdao import load_case, optimize
from wfopt_mdao.plant.settings import OptimizeSettings

METHODS = {
    "MMA, RAMP": {"solver": "mma"},
    "MMA, no penalty": {"solver": "mma", "penalties": (0,)},
    "MMA, SIMP": {"solver": "mma", "interpolation": "simp"},
    "SQP, RAMP at q = 1": {"solver": "sqp", "penalties": (1,)},
    "SQP, no penalty": {"solver": "sqp", "penalties": (0,)},
}
START = {124: 0.2, 709: 0.1805}  # his first densities
PUBLISHED = {  # turbines and GWh, for each method
    124: ["42 | 580.6", "41 | 576.6", " | ", "46 | 586.9", "40 | 576.5"],
    709: ["197 | 2,190.6", "196 | 2,199.8", " | ", "231 | 2,088.6", "207 | 2,068.5"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the small grid only, and few moves")
    parser.add_argument("--plain", action="store_true", help="leave out the whole method")
    options = parser.parse_args()
    print("| Candidates | Method | Turbines | GWh | GWh on 1° | Seconds | Pollini: turbines | GWh |")
    print("|--:|---|" + "--:|" * 6)
    for size in [124] if options.quick else PUBLISHED:
        case = replace(load_case(f"pollini-{size}"), layout=None)

        def row(method: str, his: str, limit: float | None, case=case, size=size, **changes: object) -> None:
            settings = OptimizeSettings(topology=replace(case.optimize.topology, **changes))
            result = optimize(replace(case, optimize=settings), time_limit=limit)
            print(
                f"| {size} | {method} | {len(result.x)} | {result.aep_gwh:,.1f} | "
                f"{result.aep_fine_gwh:,.1f} | {result.seconds:.1f} | {his} |",
                flush=True,
            )

        for (method, changes), his in zip(METHODS.items(), PUBLISHED[size], strict=True):
            row(method, his, 3600, improve=False, initial_density=START[size], **changes)
        if not options.plain:
            row("Default", " | ", None, improve=200_000 if options.quick else True)


if __name__ == "__main__":
    main()
