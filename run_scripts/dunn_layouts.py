"""Dunn 2023, tables 6.1 to 6.3: Task 37's three farms with NREL 5 MW turbines, with and without WEC."""

import argparse
from dataclasses import replace

from wfopt_mdao import load_case, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.settings import OptimizeSettings, Stage

METHODS = {"No WEC": (), "WEC 4": (Stage(wec=4),)}  # the exact stage follows
PUBLISHED = {  # evaluations, GWh and % gained, for each method
    16: [(87, 392.634, 1.52), (140, 393.590, 1.76)],
    36: [(167, 846.056, 3.95), (158, 848.214, 4.22)],
    64: [(105, 1496.165, 2.60), (392, 1503.011, 3.07)],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="the 16 turbines only")
    quick = parser.parse_args().quick
    lillgrund = load_case("lillgrund-heights")  # has his turbine and his wake model
    print("| Turbines | Method | Evaluations | GWh | Gain | Gain on 1° | Dunn: evaluations | GWh | Gain |")
    print("|--:|---|" + "--:|" * 7)
    for count in [16] if quick else PUBLISHED:
        case = replace(load_case(f"iea37-{count}"), turbine=lillgrund.turbine, wake=lillgrund.wake)
        fine = FarmFlow(replace(case, wind=case.wind.fine())).energy(case.fleet.x, case.fleet.y).aep / 1e9
        for (method, stages), his in zip(METHODS.items(), PUBLISHED[count], strict=True):
            result = optimize(replace(case, optimize=OptimizeSettings(stages=stages)))
            if not result.feasible:
                raise SystemExit(f"no feasible layout of {count} turbines was found")
            print(
                f"| {count} | {method} | {sum(run.evaluations for run in result.stages)} | "
                f"{result.aep_gwh:,.1f} | {result.aep_gwh / result.initial_aep_gwh - 1:.2%} | "
                f"{result.aep_fine_gwh / fine - 1:.2%} | {his[0]} | {his[1]:,.1f} | {his[2]:.2f}% |",
                flush=True,
            )


if __name__ == "__main__":
    main()
