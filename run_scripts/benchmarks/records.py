"""What the default search reaches in a given time, over several seeds."""

import argparse
import math
import statistics
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import harness

CASES = ["iea37-16", "iea37-36", "iea37-64", "iea37-cs3", "iea37-cs4"]


def search(name: str, count: int | None, seed: int, out: str | None, **limits: Any) -> dict[str, Any]:
    from shapely.affinity import scale

    from wfopt_mdao import Site, load_case, optimize
    from wfopt_mdao.io.results import write_result

    case = load_case(name)
    if count is not None:
        factor = math.sqrt(count / case.count)
        site = case.site if count == case.count else Site([scale(case.site.area, factor, factor)])
        case = replace(case, layout=None, count=count, site=site)
    result = optimize(case, seed, **limits)
    if out is not None:
        folder = Path(out, f"{Path(name).stem}-{seed}")
        folder.mkdir(parents=True, exist_ok=True)
        write_result(result, folder, case)
    return result.summary()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES, help="case files or bundled names")
    parser.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    parser.add_argument("--time-limit", type=float, default=60, help="of each run, in seconds")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--workers", type=int)
    parser.add_argument("--count", type=int, help="start from no layout, on the site scaled for this count")
    parser.add_argument("--out", help="a folder for each run's layout")
    options = parser.parse_args()
    if options.quick:
        options.cases, options.seeds, options.time_limit = options.cases[:1], [0], 1

    rows = []
    limits = {key: getattr(options, key) for key in ("count", "out", "time_limit", "workers")}
    for name in options.cases:
        runs = [harness.run(sys.executable, search, name=name, seed=seed, **limits) for seed in options.seeds]
        if not all(run["feasible"] for run in runs):
            sys.exit(f"A layout of {name} is not feasible")
        median = statistics.median_low(run["aep_gwh"] for run in runs)
        middle = next(run for run in runs if run["aep_gwh"] == median)
        energies = [f"{1000 * middle[key]:,.0f}" for key in ("initial_aep_gwh", "aep_gwh", "aep_fine_gwh")]
        each = " / ".join(f"{1000 * run['aep_gwh']:,.0f}" for run in runs)
        most = [f"{max(run[key] for run in runs):,.0f}" for key in ("seconds", "peak_mb")]
        rows.append([Path(name).stem, *energies, each, *most])
    print(f"{harness.machine()}.\n")
    header = ["Case", "Start (MWh)", "Median", "Its 1° rose", "Each seed", "Seconds", "Peak memory (MB)"]
    harness.print_table(header, rows)


if __name__ == "__main__":
    harness.serve(search)
    main()
