"""The three challenges of Cirillo (2018), chapter 7, and its neighbouring farms, on public Borssele data.

The thesis's site, Borssele III, is confidential. This is Borssele IV next to it, as in borssele-lcoe,
with the full bathymetry of github.com/IEAWindTask37/IEA-Wind-740-10-ROWP. The neighbours are synthetic.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from iea740_lcoe import HEADER, figures, published

from wfopt_mdao import Case, Layout, Site, load_case, optimize
from wfopt_mdao.io.results import output_folder, write_result
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.topology import TopologySettings
from wfopt_mdao.report.layout import result_figure

COUNTS = (15, 60)  # the least and the most turbines of the third challenge
SEPARATE = (20, 28, 46, 55)  # the counts of the runs that it is checked against, besides the second's
BORDER = np.array([[484178.5, 5732482.8], [491497.3, 5725394.1]])  # the site's south-west side


def neighbours() -> dict[str, Layout]:
    """Synthetic: four rows of twelve of the case's turbines, 900 m apart and from 1 km upwind of the site."""
    along = np.diff(BORDER, axis=0)[0] / np.linalg.norm(np.diff(BORDER, axis=0))
    place, row = np.divmod(np.arange(48), 4)
    points = BORDER[0] + np.outer(900 * place, along) + np.outer(1000 + 900 * row, [along[1], -along[0]])
    return {"Synthetic neighbour": Layout(*points.T)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with ROWP_Regular_System.yaml and Bathymetry.nc")
    parser.add_argument("--time-limit", type=float, default=60, help="of each run, in seconds")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="a folder for each run's layout, summary and picture")
    parser.add_argument("--quick", action="store_true", help="six turbines, and a second for each run")
    options = parser.parse_args()
    case = replace(load_case("borssele-lcoe"), terrain=published(options.data).terrain)
    (least, most), separate = COUNTS, SEPARATE
    if options.quick:
        case = replace(case, layout=Layout(case.layout.x[::7], case.layout.y[::7]))
        (least, most), separate = (4, 8), (4,)

    def show(label: str, case: Case) -> None:
        print(f"| {label} {figures(case)[2]}", flush=True)

    def run(name: str, label: str, case: Case) -> Layout:
        result = optimize(case, options.seed, time_limit=1 if options.quick else options.time_limit)
        if not result.feasible:
            raise SystemExit(f"{label}: {result.violations[0]}")
        if options.out:
            with output_folder(options.out / name, force=True) as folder:
                write_result(result, folder, case)
                result_figure(case, result).savefig(folder / "layout.png", dpi=150)
        show(label, replace(case, layout=result.layout))
        return result.layout

    print(f"| Layout {HEADER}\n|---|" + "--:|" * 5)
    show("Square grid", case)
    whole = Site([case.site.area.convex_hull], case.site.exclude, crs=case.site.crs)
    run("plain", "1. Plain", replace(case, site=whole))
    alone = run("corridors", "2. With corridors", case)
    free = TopologySettings(min_count=least, max_count=most, release=True)
    settings = OptimizeSettings(objective="lcoe", topology=free)
    # From a count that is far from the best, so that it has to be found.
    unsure = replace(case, layout=None, count=(least + 2 * most) // 3, optimize=settings)
    run("free-count", f"3. {least} to {most} turbines, in one run", unsure)
    for count in separate:
        run(f"count-{count}", "A separate run", replace(case, layout=None, count=count))

    disturbed = replace(case, fixed=neighbours())
    show("Neighbours: square grid", disturbed)
    show("Neighbours: layout 2, which ignored them", replace(disturbed, layout=alone))
    run("neighbours", "Neighbours: optimized among them", disturbed)


if __name__ == "__main__":
    main()
