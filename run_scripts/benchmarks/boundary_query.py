"""Time a boundary's query against the number of its points, and the boundary constraint beside TOPFARM's."""

import math
import sys
import time
from importlib.metadata import version
from typing import Any

import harness

QUERIES = 80
AGREEMENT = 1e-4  # of distances in m and of unit gradients; beyond it the two sides did not do the same work


def synthetic_cloud(count: int, dimensions: int) -> Any:
    """Points on an ellipse of 6 by 4 km, or on an ellipsoid that is also 3 km high."""
    import numpy as np

    from wfopt_mdao.geometry.shapes.point_cloud import PointCloud

    directions = np.random.default_rng(0).normal(size=(count, dimensions))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    axes = np.array([3000.0, 2000.0, 1500.0][:dimensions])
    return PointCloud(axes * directions, directions / axes)


def scaling(counts: list[int], dimensions: int, repeats: int) -> list[list[str]]:
    """A row for each size of cloud: the fit, and a query of the spline and of the explicit formula."""
    import numpy as np

    from wfopt_mdao.geometry.shapes.explicit_distance import ExplicitDistance
    from wfopt_mdao.geometry.splines.distance import SplineDistance

    points = np.random.default_rng(1).uniform(-1500, 1500, (repeats + 1, QUERIES, dimensions))

    def microseconds(shape: Any, repeats: int) -> float:
        shape.evaluate(points[0])  # compiles, the first time
        return 1e6 * harness.median_seconds(lambda index: shape.evaluate(points[index]), repeats)

    rows, costs = [], []
    for count in counts:
        cloud, start = synthetic_cloud(count, dimensions), time.perf_counter()
        spline = SplineDistance.fit(cloud)
        seconds = time.perf_counter() - start
        costs.append(microseconds(spline, repeats))
        explicit = microseconds(ExplicitDistance(cloud), max(min(repeats, 100_000 // count), 1))
        figures = f"{seconds:.2f}", f"{costs[-1]:.0f}", f"{costs[-1] / costs[0]:.2f}", f"{explicit:,.0f}"
        rows.append([f"{dimensions}D, {count:,}", f"{spline.grid.size:,}", *figures])
    return rows


def time_component(component: Any, names: list[str], x: list[float], y: list[float], repeats: int) -> Any:
    """Both sides alike: the component alone in a problem, run and linearized. `names` are x, y, distances."""
    import numpy as np
    import openmdao.api as om

    problem = om.Problem(reports=False)
    problem.model.add_subsystem("boundary", component, promotes=["*"])
    problem.setup()
    moves = np.random.default_rng(0).uniform(-5, 5, (repeats + 1, 2, len(x)))  # so that no cache serves it

    def evaluate(index: int) -> None:
        problem[names[0]], problem[names[1]] = moves[index] + [x, y]
        problem.run_model()
        problem.model.run_linearize()

    evaluate(0)
    slopes = problem.compute_totals(names[2], names[:2]).values()
    values = [problem[names[2]].tolist(), *(np.diag(block).tolist() for block in slopes)]
    return {"seconds": harness.median_seconds(evaluate, repeats), "values": values}


def ours(kind: str, case: str, x: list[float], y: list[float], repeats: int) -> dict[str, Any]:
    from wfopt_mdao import load_case
    from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
    from wfopt_mdao.geometry.regions.exact import ExactBoundary
    from wfopt_mdao.geometry.splines.boundary import SplineBoundary

    site = load_case(case).site
    boundary = SplineBoundary.fit(site) if kind == "spline" else ExactBoundary(site)
    component = BoundaryConstraint(n_turbines=len(x), boundary=boundary)
    return time_component(component, ["x_turbines", "y_turbines", "boundary_distances"], x, y, repeats)


def topfarm(include: list, exclude: list, x: list[float], y: list[float], repeats: int) -> dict[str, Any]:
    from topfarm.constraint_components.boundary import ExclusionZone, InclusionZone, XYBoundaryConstraint

    zones = [*map(InclusionZone, include), *map(ExclusionZone, exclude)]
    component = XYBoundaryConstraint(zones, boundary_type="multi_polygon").get_comp(len(x))
    result = time_component(component, ["x", "y", "boundaryDistances"], x, y, repeats)
    values = [[-value for value in row] for row in result["values"]]  # it counts the inside positive
    return {**result, "values": values, "version": version("topfarm")}


def beside_topfarm(python: Any, quick: bool) -> None:
    import numpy as np
    import shapely

    from wfopt_mdao import load_case

    case, count = "iea37-cs4" if quick else "synthetic-lease", 54
    site = load_case(case).site
    x, y = np.random.default_rng(0).uniform(site.bounds[:2], site.bounds[2:], (count, 2)).T.tolist()
    include, exclude = (
        [
            shapely.get_coordinates(part.exterior).tolist()
            for shape in shapes
            for part in shapely.get_parts(shape)
        ]
        for shapes in (site.include, site.exclude)
    )
    peer = harness.run(python, topfarm, include=include, exclude=exclude, x=x, y=y, repeats=1 if quick else 5)
    results = {f"TOPFARM {peer['version']}": peer}
    for kind in ("exact",) if quick else ("exact", "spline"):
        results[f"wfopt_mdao, {kind}"] = harness.run(
            sys.executable, ours, kind=kind, case=case, x=x, y=y, repeats=501
        )
    rows = []
    for name, result in results.items():
        speed = f"{1000 * result['seconds']:,.3f}", f"{peer['seconds'] / result['seconds']:,.0f}"
        rms = math.dist(result["values"][0], peer["values"][0]) / math.sqrt(count)
        rows.append([name, *speed, "" if result is peer else f"{rms:.1e}"])
    print(f"\nThe boundary constraint with its partials: {count} turbines on {case}.\n")
    harness.print_table(["", "Median (ms)", "Times faster", "Distances differ by (m, RMS)"], rows)
    if not np.allclose(results["wfopt_mdao, exact"]["values"], peer["values"], rtol=0, atol=AGREEMENT):
        sys.exit(f"The exact distances or their gradients differ from TOPFARM's by over {AGREEMENT:g}")


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    python = harness.peer_python(options.peer_python, "topfarm")
    counts = [100, 1000] if options.quick else [100, 1000, 10_000, 100_000, 1_000_000]
    rows = scaling(counts, 2, 51) if options.quick else scaling(counts, 2, 1001) + scaling(counts, 3, 1001)
    print(f"A query of {QUERIES} points with gradients. {harness.machine()}.\n")
    header = ["Boundary points", "Control points", "Fit (s)", "Spline (µs)", "Against 100", "Explicit (µs)"]
    harness.print_table(header, rows)
    beside_topfarm(python, options.quick)


if __name__ == "__main__":
    harness.serve(ours, topfarm)
    main()
