"""Borssele IV's constraint tree against Shapely: verdicts, corrections and their cost (Quaeghebeur 2019)."""

import argparse
import time
from pathlib import Path

import numpy as np
import shapely
import yaml
from benchmarks.harness import machine, median_seconds, print_table

from wfopt_mdao.geometry.regions.constraint_tree import ConstraintTree
from wfopt_mdao.geometry.regions.tree_nodes import Circle, Node, decompose
from wfopt_mdao.io.bundled import case_path
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.site.tree import read_tree

ROTOR_RADIUS = 99.0  # m, of the case's turbine


def borssele():
    """The tree, and the same ground drawn by Shapely alone."""
    parcels = yaml.safe_load(case_path("borssele-iv").read_text(encoding="utf-8"))["site"]["tree"]
    (wreck,) = (each["circle"] for parcel in parcels for each in parcel.get("exclusions", ()))
    hole = Node(Circle(*wreck["center"], wreck["radius"]))
    nodes = [node for parcel in parcels for node in decompose(parcel["polygon"], rotor=True, children=[hole])]
    area = shapely.MultiPolygon([shapely.Polygon(parcel["polygon"]) for parcel in parcels])
    area = area.buffer(-ROTOR_RADIUS, join_style="mitre")
    area -= shapely.Point(wreck["center"]).buffer(wreck["radius"], quad_segs=256)  # errs by 0.5 mm
    return ConstraintTree(nodes, ROTOR_RADIUS), area


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="10,000 points, not 100,000")
    parser.add_argument("--published", type=Path, help="Quaeghebeur's own file of the site, to compare")
    options = parser.parse_args()
    tree, area = borssele()
    count = 10_000 if options.quick else 100_000
    low, high = np.reshape(area.buffer(1000).bounds, (2, 2))
    x, y = np.random.default_rng(0).uniform(low, high, (count, 2)).T.copy()
    shapely.prepare(area)
    corrected = tree.closest_legal(x, y)
    closest = shapely.get_coordinates(shapely.shortest_line(area, shapely.points(x, y)))[::2].T
    excess = np.hypot(corrected[0] - x, corrected[1] - y) - np.hypot(closest[0] - x, closest[1] - y)
    differing = np.sum(tree.contains(x, y) != shapely.intersects_xy(area, x, y))
    farthest = shapely.distance(area, shapely.points(*corrected)).max()
    rows = [
        ["Points", f"{count:,}"],
        ["Verdicts that differ from Shapely's", f"{differing}"],
        ["Corrected points outside Shapely's area, greatest, m", f"{farthest:.1e}"],
        ["Correction's length against the shortest, greatest difference, m", f"{np.abs(excess).max():.1e}"],
    ]
    outside = ~tree.contains(x, y)
    x, y = np.resize(x[outside], 10_000), np.resize(y[outside], 10_000)
    started = time.process_time()
    seconds = median_seconds(lambda shift: tree.closest_legal(x + shift, y), 20)
    cpu = (time.process_time() - started) / 20
    peer = median_seconds(lambda shift: shapely.shortest_line(area, shapely.points(x + shift, y)), 3)
    rows += [
        ["Correcting 10,000 turbines, all outside, ms (CPU)", f"{1e3 * seconds:.1f} ({1e3 * cpu:.1f})"],
        ["The same by Shapely, ms", f"{1e3 * peer:.0f}"],
    ]
    if path := options.published:
        published = read_tree(Section(path, {"tree": path.name}), False, []).parcels
        apart = ConstraintTree(published, ROTOR_RADIUS).area.symmetric_difference(tree.area)
        rows.append(["Area that differs from the published tree's", f"{apart.area / area.area:.1e}"])
    print(machine())
    print_table(["Figure", "Value"], rows)


if __name__ == "__main__":
    main()
