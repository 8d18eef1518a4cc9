"""The best grid found for each case, and what its regularity costs against a free layout."""

import argparse
from dataclasses import replace

from wfopt_mdao import load_case, optimize
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings

ROW = (
    "{spacing_along:.2f} × {spacing_across:.2f} | {rotation_deg:.1f}° | {skew_deg:z.1f}° | "
    "{regular_aep_gwh:,.2f} | {free_aep_gwh:,.2f} | {regularity_cost_percent:.2f} %"
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", nargs="*", default=["iea37-16", "iea37-36", "iea37-64"], help="names or files"
    )
    parser.add_argument("--quick", action="store_true", help="few grids, on the first case only")
    options = parser.parse_args()
    settings = OptimizeSettings(regular=RegularSettings())
    if options.quick:
        settings = OptimizeSettings(regular=RegularSettings(grids=200, polished=1), stages=())
    print("| Case | Spacings, D | Rotation | Skew | Regular, GWh | Free, GWh | Cost | Regular on 1°, GWh |")
    print("|---|" + "--:|" * 7)
    for name in options.cases[: 1 if options.quick else None]:
        result = optimize(replace(load_case(name), optimize=settings))
        row = ROW.format(**result.details) if result.feasible else "no grid fits" + " |" * 5
        print(f"| `{name}` | {row} | {result.aep_fine_gwh:,.2f} |", flush=True)


if __name__ == "__main__":
    main()
