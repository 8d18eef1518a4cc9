"""Fit the spline boundary to bundled sites; measure its error, and each boundary's query beside Shapely's.

Exits 1 if a fit errs by 2 m RMS on the border, or puts a point over 30 m from it on the wrong side.
"""

import argparse
import sys
import time
import timeit

import numpy as np
import shapely

from wfopt_mdao import load_case
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.regions.pieces import edges_of
from wfopt_mdao.geometry.splines.boundary import SplineBoundary


def microseconds(function, *arguments):
    function(*arguments)  # compiles, the first time
    return min(timeit.repeat(lambda: function(*arguments), number=20, repeat=5)) / 20 * 1e6


def shapely_query(area):
    """The signed distance from an STR tree of the edges, with no gradient."""
    tree = shapely.STRtree(shapely.linestrings(edges_of(area.boundary).reshape(-1, 2, 2)))
    shapely.prepare(area)

    def query(x, y):
        distance = tree.query_nearest(shapely.points(x, y), return_distance=True, all_matches=False)[1]
        return np.where(shapely.contains_xy(area, x, y), -distance, distance)

    return query


def measure(name, samples):
    site, rng = load_case(name).site, np.random.default_rng(0)
    start = time.perf_counter()
    spline = SplineBoundary.fit(site)
    seconds = time.perf_counter() - start
    exact = ExactBoundary(site)

    # The fit uses neither of these: it samples the border at another spacing.
    between = spline.evaluate(*exact.border.sample(1.7)[0].T)[0]
    corners = spline.evaluate(*shapely.get_coordinates(site.area).T)[0]
    rms, corner_rms = (np.sqrt(np.mean(error**2)) for error in (between, corners))

    low, high = np.reshape(site.bounds, (2, 2))
    centres = shapely.get_coordinates(shapely.centroid(shapely.get_rings(shapely.get_parts(site.area))))
    near = rng.uniform(low - 1e3, high + 1e3, (samples, 2))
    far = rng.uniform(low - 1e5, high + 1e5, (samples // 10, 2))
    points = np.vstack([centres, near, far]).T
    truth = exact.evaluate(*points)[0]
    wrong = np.abs(truth[truth * spline.evaluate(*points)[0] < 0]).max(initial=0)

    x, y = rng.uniform(low, high, (80, 2)).T.copy()
    peer, *ours = (microseconds(f, x, y) for f in (shapely_query(site.area), exact.evaluate, spline.evaluate))
    print(f"{name}: {len(exact.border.pieces):,} pieces of border")
    print(f"  fit: {seconds:.2f} s, {spline.grid.shape} control points, cells of {spline.grid.cell:.1f} m")
    print(f"  error along the border: {rms:.2f} m RMS, {np.abs(between).max():.1f} m at most")
    print(f"  error at vertices: {corner_rms:.2f} m RMS, {np.abs(corners).max():.1f} m at most")
    print(f"  farthest of {truth.size:,} points on the wrong side: {wrong:.1f} m")
    for label, cost in zip(("exact", "spline"), ours, strict=True):
        print(f"  {label}, 80 points with gradients: {cost:.0f} µs, {peer / cost:.0f} times Shapely's speed")
    return rms < 2 and wrong <= 30


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one small site, and few samples")
    quick = parser.parse_args().quick
    names = ["iea37-16"] if quick else ["iea37-16", "iea37-cs4", "synthetic-lease"]
    passed = [measure(name, 20_000 if quick else 4_000_000) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
