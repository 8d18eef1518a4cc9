"""The smooth hull of least area that encloses a payload with a clearance (after Dunn 2023, sec. 4.4).

The hull's points must keep outside the payload's spline distance. The result is checked without the spline,
and the script exits 1 if the hull comes nearer than 90 % of the clearance.
"""

import argparse
import math
import sys
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import openmdao.api as om
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull, KDTree

from wfopt_mdao import InputError
from wfopt_mdao.components.non_interference import NonInterference
from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.splines.distance import SplineDistance
from wfopt_mdao.io.shapes import read_shape

CLEARANCE = 0.04  # of the payload's diagonal


def sphere(count: int) -> np.ndarray:
    """Evenly spread unit vectors, on a Fibonacci spiral."""
    z, angle = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * math.pi * (3 - math.sqrt(5))
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z])


def synthetic_payload() -> Mesh:
    """A crate of 2 × 1 × 0.8 m, and a round tank of 0.8 m in front of it."""
    crate = ConvexHull(list(product((-1.0, 1.0), (-0.5, 0.5), (-0.4, 0.4))))
    tank = ConvexHull([1.55, 0, 0.1] + 0.4 * sphere(400))
    return Mesh(np.vstack([crate.points, tank.points]), np.vstack([crate.simplices, tank.simplices + 8]))


def modes(directions: np.ndarray, degree: int) -> np.ndarray:
    """The polynomials of a direction up to `degree`, 1 first. On a sphere, z² follows from x and y."""
    powers = [p for p in product(range(degree + 1), range(degree + 1), (0, 1)) if sum(p) <= degree]
    return np.prod(directions[:, None] ** np.array(powers), axis=2)


class Hull(om.ExplicitComponent):
    """An ellipsoid whose radius is stretched by a polynomial of the direction, and the area of its mesh."""

    def __init__(self, centre: np.ndarray, axes: np.ndarray, count: int, degree: int) -> None:
        super().__init__()
        directions = sphere(count)
        self.centre, self.faces = centre, ConvexHull(directions).simplices
        self.by_shape = (axes * directions)[:, :, None] * modes(directions, degree)[:, None]  # (P, 3, modes)

    def setup(self) -> None:
        self.add_input("shape", 2.0 * np.eye(self.by_shape.shape[2])[0])  # clears the corners of any box
        self.add_output("points", shape=self.by_shape.shape[:2], units="m")
        self.add_output("area", units="m**2")
        self.declare_partials("points", "shape", val=self.by_shape.reshape(-1, self.by_shape.shape[2]))
        self.declare_partials("area", "shape")

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["points"] = self.centre + self.by_shape @ inputs["shape"]
        a, b, c = outputs["points"][self.faces.T]
        outputs["area"] = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        a, b, c = (self.by_shape @ inputs["shape"])[self.faces.T]
        normals = np.cross(b - a, c - a)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        by_corner = np.cross(normals, [c - b, a - c, b - a]) / 2  # away from the opposite edge
        partials["area", "shape"] = np.einsum("cfx,cfxm->m", by_corner, self.by_shape[self.faces.T])


def draw(hull: Hull, points: np.ndarray, payload: PointCloud, path: Path) -> None:
    figure = Figure(figsize=(8, 6))
    axes = figure.add_subplot(projection="3d", xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
    axes.plot_trisurf(*points.T, triangles=hull.faces, alpha=0.25)
    axes.scatter(*payload.points[:: len(payload.points) // 5000 + 1].T, s=1, color="C1")
    axes.set_aspect("equal")
    axes.locator_params(nbins=4)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=120)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--payload", type=Path, help="a mesh or point cloud (default: a synthetic payload)")
    parser.add_argument("--out", type=Path, help="a folder for hull.png")
    parser.add_argument("--quick", action="store_true", help="a coarser fit and a simpler hull")
    options = parser.parse_args()
    try:
        payload = read_shape(options.payload) if options.payload else synthetic_payload()
    except InputError as error:
        parser.error(str(error))
    low, high = payload.bounds
    if len(low) != 3:
        parser.error(f"{options.payload} is flat")
    # The hull's points and its polynomial's degree, and the fit's cells along the diagonal.
    count, degree, cells = (1200, 2, 40) if options.quick else (3000, 4, 70)
    diagonal = math.dist(low, high)
    clearance = CLEARANCE * diagonal
    centre, axes = (low + high) / 2, (high - low) / 2 + clearance
    distance = SplineDistance.fit(payload, cell=diagonal / cells, margin=2 * clearance)

    problem, hull = om.Problem(reports=False), Hull(centre, axes, count, degree)
    problem.model.add_subsystem("hull", hull, promotes=["*"])
    clear = NonInterference(n_points=count, shape=distance, keep="outside")
    problem.model.add_subsystem("clear", clear, promotes=["*"])
    problem.model.add_design_var("shape", ref=0.1)
    problem.model.add_objective("area", ref=diagonal**2)
    problem.model.add_constraint("interference", upper=0, ref=diagonal)
    problem.driver = om.ScipyOptimizeDriver(optimizer="SLSQP", maxiter=300, tol=1e-8, disp=False)
    problem.setup()
    problem["clearance"] = clearance
    problem.run_model()
    start = problem["area"].item()
    converged = problem.run_driver().success

    # A payload's point is enclosed if the hull's radius in its own direction is the longer.
    cloud = payload.sample(50_000, seed=1) if isinstance(payload, Mesh) else payload
    radii = np.linalg.norm((cloud.points - centre) / axes, axis=1)
    enclosed = radii < modes((cloud.points - centre) / axes / radii[:, None], degree) @ problem["shape"]
    fine = centre + Hull(centre, axes, 20_000, degree).by_shape @ problem["shape"]
    gap = KDTree(cloud.points).query(fine, distance_upper_bound=2 * clearance)[0].min()
    print(f"Area: {start:.4g} m² at the start, {problem['area'].item():.4g} m² at the end")
    print(f"Enclosed: {enclosed.sum():,} of {enclosed.size:,} points of the payload")
    print(f"Least gap: {gap:.4g} m, where {clearance:.4g} m was asked")
    if options.out:
        draw(hull, problem["points"], cloud, options.out / "hull.png")
    return 0 if converged and enclosed.all() and gap > 0.9 * clearance else 1


if __name__ == "__main__":
    sys.exit(main())
