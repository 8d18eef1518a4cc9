"""SVDD beside the convex hull on Himmelblau's regions (Reddy 2021, section 2.2)."""

import argparse
from pathlib import Path

import numpy as np
import shapely
from benchmarks.harness import print_table
from matplotlib.figure import Figure
from scipy.stats import qmc

from wfopt_mdao.geometry.regions.svdd import Svdd


def himmelblau(x, y):
    return (x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the region below 50")
    parser.add_argument("--seed", type=int, default=0, help="of the Sobol sequence's scrambling")
    parser.add_argument("--out", type=Path, help="a folder for a picture of the borders")
    options = parser.parse_args()
    points = 12 * qmc.Sobol(2, rng=options.seed).random_base2(14) - 6
    samples, tests = points[:1000], points[1000:11_000].T
    levels = (50,) if options.quick else (200, 150, 100, 50)
    figure, grid = Figure(figsize=(4 * len(levels), 4), layout="tight"), np.mgrid[-6:6:300j, -6:6:300j]
    rows = []
    for level, axes in zip(levels, figure.subplots(1, len(levels), squeeze=False)[0], strict=True):
        feasible = himmelblau(*samples.T) < level
        hull = shapely.multipoints(samples[feasible]).convex_hull
        models = Svdd.fit(samples[feasible]), Svdd.fit(samples[feasible], samples[~feasible])
        verdicts = [*(model.evaluate(*tests)[0] <= 0 for model in models), shapely.contains_xy(hull, *tests)]
        right = [f"{np.mean(verdict == (himmelblau(*tests) < level)):.1%}" for verdict in verdicts]
        rows.append([str(level), str(feasible.sum()), *right])
        axes.contourf(*grid, himmelblau(*grid), [0, level], colors="0.85")
        axes.plot(*hull.exterior.xy, "C3", label="convex hull")
        for model, color, label in zip(models, ("C0", "C2"), ("feasible alone", "both kinds"), strict=True):
            axes.contour(*grid, model.evaluate(*grid)[0], [0], colors=color)
            axes.plot([], [], color, label=label)
        axes.set(title=f"Below {level}", aspect="equal")
    print_table(
        ["Below", "Feasible samples", "SVDD, feasible alone", "SVDD, both kinds", "Convex hull"], rows
    )
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)
        axes.legend(loc="center")
        figure.savefig(options.out / "himmelblau.png", dpi=120)


if __name__ == "__main__":
    main()
