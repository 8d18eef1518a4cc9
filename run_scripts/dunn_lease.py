"""Dunn 2023, table 6.7: 46 to 74 turbines from random starts, on a synthetic stand-in for his lease.

The wind, the turbine and the four stages are his. The site is not, so compare the gains, not the totals.
"""

import argparse
from dataclasses import replace

import numpy as np

from wfopt_mdao import Layout, WindResource, load_case, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.io.bundled import case_path
from wfopt_mdao.plant.settings import OptimizeSettings, Stage
from wfopt_mdao.plant.site import Site

PUBLISHED_GAIN = {46: 6.39, 50: 6.33, 54: 6.82, 58: 6.12, 62: 6.06, 66: 6.78, 70: 5.33, 74: 7.51}  # %
SPEEDS = np.linspace(4, 25, 6)  # he lists none; these include the 12.4 m/s of his figure 6.6
STAGES = (Stage(4, 250), Stage(4, 25), Stage(4, 0), Stage(1, 0))  # his table 6.6
RELAXATION = 250.0  # m; his starts lie up to this far outside


def random_layout(site: Site, count: int) -> Layout:
    points = np.random.default_rng(count).uniform(site.bounds[:2], site.bounds[2:], (100 * count, 2))
    near = ExactBoundary(site).evaluate(*points.T.copy())[0] <= RELAXATION
    return Layout(*points[near][:count].T)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="46 turbines only, and the exact stage alone")
    quick = parser.parse_args().quick
    lease = load_case("synthetic-lease")
    assert lease.site is not None
    sectors = np.loadtxt(case_path(lease.name).with_name("wind.csv"), delimiter=",", skiprows=1).T
    wind = WindResource.from_sectors(*sectors, directions=12, speeds=SPEEDS)
    print("| Turbines | Start, GWh | End, GWh | Gain | Gain on 1° | Dunn's gain |")
    print("|" + "--:|" * 6)
    for count in [46] if quick else PUBLISHED_GAIN:
        start = random_layout(lease.site, count)
        settings = OptimizeSettings(stages=() if quick else STAGES)
        case = replace(lease, wind=wind, layout=start, optimize=settings)
        result = optimize(case)
        if not result.feasible:
            raise SystemExit(f"no feasible layout of {count} turbines was found")
        fine = FarmFlow(replace(case, wind=wind.fine())).energy(start.x, start.y).aep / 1e9
        print(
            f"| {count} | {result.initial_aep_gwh:,.1f} | {result.aep_gwh:,.1f} | "
            f"{result.aep_gwh / result.initial_aep_gwh - 1:.2%} | {result.aep_fine_gwh / fine - 1:.2%} | "
            f"{PUBLISHED_GAIN[count]:.2f}% |",
            flush=True,
        )


if __name__ == "__main__":
    main()
