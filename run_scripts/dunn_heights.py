"""Dunn 2023, section 6.3: hub heights from 83 to 150 m on Lillgrund, by gradients and then by flips."""

import argparse
from dataclasses import replace

import numpy as np

from wfopt_mdao import load_case, optimize
from wfopt_mdao.flow.farm import FarmFlow

PUBLISHED_GWH = 1058.45  # his optimum, with the one flip that he found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one seed only")
    quick = parser.parse_args().quick
    case = load_case("lillgrund-heights")
    case = replace(case, optimize=replace(case.optimize, stages=()))
    x, y = case.fleet.x, case.fleet.y
    given, fine = (
        FarmFlow(replace(case, wind=w)).energy(x, y).aep / 1e9 for w in (case.wind, case.wind.fine())
    )
    print(
        f"All hubs at 90 m: {given:,.2f} GWh, and {fine:,.2f} on the 1° rose. Dunn ends at {PUBLISHED_GWH:,}."
    )
    print("| Seed | Gradients, GWh | With flips, GWh | Gain | Gain on 1° | Hubs at 83 m | At 150 m |")
    print("|" + "--:|" * 7)
    for seed in range(1 if quick else 3):
        result = optimize(case, seed)
        low, high = (np.count_nonzero(result.hub_heights == bound) for bound in (83, 150))
        print(
            f"| {seed} | {result.stages[0].aep_gwh:,.2f} | {result.aep_gwh:,.2f} | "
            f"{result.aep_gwh / given - 1:.2%} | {result.aep_fine_gwh / fine - 1:.2%} | {low} | {high} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
