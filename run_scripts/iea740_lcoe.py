"""Our LCOE optimum on the IEA Wind 740-10-MW site, beside both published layouts and our AEP optimum.

The data are those of github.com/IEAWindTask37/IEA-Wind-740-10-ROWP (Kainz et al. 2024). All four layouts have
the plants' wind, Jensen wakes, bathymetry and substation, and the default prices and cables.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from wfopt_mdao import Case, Layout, load_case, optimize
from wfopt_mdao.economics.appraisal import appraise
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.settings import OptimizeSettings

SUBSTATION = [497620.7, 5730622.0]
NO_DATA = -70.0  # m
HEADER = "| Turbines | AEP, GWh | Cables, km | Mean depth, m | LCOE, €/MWh |"


def published(folder: Path, layout: str = "Regular") -> Case:
    """A plant, with its bathymetry mended as the authors' own Examples/plot_site.py mends it.

    The file's rows are in the reverse order of its y, which leaves a third of the site without data.
    """
    case = load_case(folder / f"ROWP_{layout}_System.yaml")
    terrain = case.terrain
    on_site = shapely.contains_xy(case.site.area, *np.meshgrid(terrain.x, terrain.y))
    rows = terrain.elevation[::-1] if (terrain.elevation[on_site] == NO_DATA).any() else terrain.elevation
    return replace(case, terrain=replace(terrain, elevation=np.where(rows == NO_DATA, np.nan, rows)))


def figures(case: Case) -> tuple[float, float, str]:
    """The AEP and the LCOE of the case's layout, and its row of the table."""
    aep = FarmFlow(case).energy(case.layout.x, case.layout.y).aep
    found = appraise(case, aep)
    cells = f"{aep / 1e9:,.1f} | {found.network.length / 1e3:.1f} | {found.depths.mean():.1f}"
    return aep / 1e9, found.lcoe_per_mwh, f"| {case.count} | {cells} | {found.lcoe_per_mwh:.3f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with ROWP_Regular_System.yaml and Bathymetry.nc")
    parser.add_argument("--time-limit", type=float, default=540, help="of each of the two runs, in seconds")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true", help="seven turbines, and no search")
    options = parser.parse_args()
    economics = Economics(collection=Collection([SUBSTATION]))
    plants = {name: published(options.data, name) for name in ("Regular", "Irregular")}
    every = 12 if options.quick else 1
    layouts = {
        name: Layout(plant.layout.x[::every], plant.layout.y[::every]) for name, plant in plants.items()
    }
    case, costs = replace(plants["Regular"], layout=layouts["Regular"], economics=economics), {}

    print(f"| Layout {HEADER} Seconds |\n|---|" + "--:|" * 6)
    for name, layout in layouts.items():
        _, costs[name], row = figures(replace(case, layout=layout))
        print(f"| Published, {name.lower()} {row} |", flush=True)
    for objective in ("aep", "lcoe"):
        settings = OptimizeSettings(objective=objective, stages=() if options.quick else None)
        limit = None if options.quick else options.time_limit
        result = optimize(replace(case, optimize=settings), options.seed, time_limit=limit)
        if not result.feasible:
            raise SystemExit(f"the {objective} run is not feasible: {result.violations[0]}")
        _, costs[objective], row = figures(replace(case, layout=result.layout))
        print(f"| Our {objective.upper()} optimum {row} {result.seconds:.0f} |", flush=True)
    ours = costs.pop("lcoe")
    gain = 1 - ours / min(costs.values())
    print(f"\nThe LCOE optimum costs {100 * gain:.2f} % less than the best of the others.")
    if gain <= 0:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
