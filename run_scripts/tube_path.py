"""A path through a winding tube, and a robot of concentric tubes that follows it (Dunn 2023, sec. 4.5).

The tube is a synthetic scan: noisy points, with open ends and no normals. The result is checked against the
true wall, and the script exits 1 if either comes nearer to it than 90 % of its radius.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np
import openmdao.api as om
from matplotlib.figure import Figure
from scipy.interpolate import BSpline
from scipy.linalg import expm
from scipy.spatial import KDTree

from wfopt_mdao.components.non_interference import NonInterference
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.splines.distance import SplineDistance

TUBE, PROBE, NOISE = 10.0, 3.0, 0.05  # mm: two radii, and the scan's standard error
CONTROLS, SAMPLES = 16, 150  # control points of the path, and the points of it that are checked
ROBOT, STEPS = 1.0, 20  # mm: the robot's radius; and its points that are checked in each section
STIFFNESS = np.array([8.0, 4, 2, 1])  # in bending, of its tubes from the outermost in
MOST_CURVED = 1 / 15  # 1/mm


def centre_line(t: np.ndarray) -> np.ndarray:
    return np.column_stack([160 * t, 22 * np.sin(2 * np.pi * t), 14 * np.cos(3 * np.pi * t)])


def scan(count: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    t = rng.random(count)
    along = centre_line(t + 1e-6) - centre_line(t - 1e-6)
    outward = np.cross(along, rng.normal(size=(count, 3)))
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    return centre_line(t) + rng.normal(TUBE, NOISE, (count, 1)) * outward


def path_basis(count: int) -> np.ndarray:
    """From control points to `count` points of a cubic B-spline that ends on the first and the last."""
    knots = np.pad(np.linspace(0, 1, CONTROLS - 2), 3, mode="edge")
    return BSpline.design_matrix(np.linspace(0, 1, count), knots, 3).toarray()


class Curve(om.ExplicitComponent):
    """Points along the path, and the sum of their squared steps: least for a short path, evenly travelled."""

    def setup(self) -> None:
        self.basis = path_basis(SAMPLES)
        self.steps = np.diff(self.basis, axis=0)
        self.add_input("controls", shape=(CONTROLS, 3), units="mm")
        self.add_output("points", shape=(SAMPLES, 3), units="mm")
        self.add_output("stretch", units="mm**2")
        self.declare_partials("points", "controls", val=np.kron(self.basis, np.eye(3)))
        self.declare_partials("stretch", "controls")

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["points"] = self.basis @ inputs["controls"]
        outputs["stretch"] = np.sum((self.steps @ inputs["controls"]) ** 2)

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        partials["stretch", "controls"] = 2 * (self.steps.T @ self.steps @ inputs["controls"]).ravel()


def backbone(
    base: np.ndarray, aim: np.ndarray, lengths: np.ndarray, curvatures: np.ndarray, turns: np.ndarray
) -> np.ndarray:
    """Points along tubes of constant curvature that do not twist (Webster et al. 2009).

    Each tube ends a section. There, those that are left share the mean of their curvatures, by stiffness.
    """
    bends = (
        STIFFNESS[:, None] * curvatures[:, None] * np.column_stack([0 * turns, np.cos(turns), np.sin(turns)])
    )
    shared = np.cumsum(bends[::-1], axis=0)[::-1] / np.cumsum(STIFFNESS[::-1])[::-1, None]
    frame, points = expm(skew(np.r_[0, aim])), [base]
    for bend, section in zip(shared, lengths, strict=True):
        twist = np.block([[skew(bend), np.eye(3, 1)], [np.zeros((1, 4))]])
        step = expm(twist * section / STEPS)
        for _ in range(STEPS):
            points.append(points[-1] + frame @ step[:3, 3])
            frame = frame @ step[:3, :3]
    return np.array(points[1:])


def skew(axis: np.ndarray) -> np.ndarray:
    return np.cross(np.eye(3), axis)


class Robot(om.ExplicitComponent):
    """The robot's points and its tip, and their mean squared distance from points spread along a route."""

    def __init__(self, route: np.ndarray) -> None:
        super().__init__()
        self.route, self.count = route, STIFFNESS.size * STEPS

    def setup(self) -> None:
        self.add_input("aim", np.zeros(2), units="rad")
        self.add_input("lengths", np.full(STIFFNESS.size, length(self.route) / STIFFNESS.size), units="mm")
        self.add_input("curvatures", np.full(STIFFNESS.size, 0.005), units="1/mm")
        self.add_input("turns", np.pi / 2 * np.arange(STIFFNESS.size), units="rad")
        self.add_output("points", shape=(self.count, 3), units="mm")
        self.add_output("tip", shape=3, units="mm")
        self.add_output("deviation", units="mm**2")
        self.declare_partials("*", "*", method="cs")

    def compute(self, inputs: Any, outputs: Any) -> None:
        points = backbone(
            self.route[0], *(inputs[name] for name in ("aim", "lengths", "curvatures", "turns"))
        )
        wanted = self.route[np.linspace(0, len(self.route) - 1, self.count + 1).astype(int)[1:]]
        outputs["points"], outputs["tip"] = points, points[-1]
        outputs["deviation"] = np.sum((points - wanted) ** 2) / self.count


def design_robot(tube: SplineDistance, route: np.ndarray) -> tuple[np.ndarray, bool]:
    """The tubes' curvatures, lengths and turns that keep nearest to the route, and reach its end."""
    problem, robot = om.Problem(reports=False), Robot(route)
    problem.model.add_subsystem("robot", robot, promotes=["*"])
    inside = NonInterference(n_points=robot.count, shape=tube, keep="inside", units="mm")
    problem.model.add_subsystem("inside", inside, promotes=["*"])
    problem.model.add_design_var("aim", ref=0.1)
    problem.model.add_design_var("lengths", lower=5, ref=TUBE)
    problem.model.add_design_var("curvatures", lower=0, upper=MOST_CURVED, ref=0.01)
    problem.model.add_design_var("turns")
    problem.model.add_objective("deviation", ref=TUBE)
    problem.model.add_constraint("tip", equals=route[-1], ref=TUBE)
    problem.model.add_constraint("interference", upper=0, ref=TUBE)
    problem.driver = om.ScipyOptimizeDriver(optimizer="SLSQP", maxiter=500, tol=1e-5, disp=False)
    problem.setup()["clearance"] = ROBOT
    converged = problem.run_driver().success
    return problem["points"], converged


def length(points: np.ndarray) -> float:
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum()


def draw(wall: np.ndarray, route: np.ndarray, robot: np.ndarray, path: Path) -> None:
    figure = Figure(figsize=(8, 6), layout="constrained")
    for axes, column in zip(figure.subplots(2), (1, 2), strict=True):
        axes.scatter(wall[:, 0], wall[:, column], s=1, color="0.75")
        axes.plot(route[:, 0], route[:, column], color="C1")
        axes.plot(robot[:, 0], robot[:, column], color="C0")
        axes.set(aspect="equal", xlabel="x (mm)", ylabel=f"{'xyz'[column]} (mm)")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=120)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="a folder for path.png")
    parser.add_argument("--quick", action="store_true", help="a sparser scan and a coarser fit")
    options = parser.parse_args()
    wall = PointCloud(scan(4000 if options.quick else 30_000))
    tube = SplineDistance.fit(wall, cell=4 if options.quick else None)

    problem = om.Problem(reports=False)
    problem.model.add_subsystem("curve", Curve(), promotes=["*"])
    inside = NonInterference(n_points=SAMPLES, shape=tube, keep="inside", units="mm")
    problem.model.add_subsystem("inside", inside, promotes=["*"])
    problem.model.add_design_var("controls", indices=range(3, 3 * CONTROLS - 3), flat_indices=True, ref=TUBE)
    problem.model.add_objective("stretch", ref=TUBE)
    problem.model.add_constraint("interference", indices=range(1, SAMPLES - 1), upper=0, ref=TUBE)
    problem.driver = om.ScipyOptimizeDriver(optimizer="SLSQP", maxiter=300, disp=False)
    problem.setup()
    middle = centre_line(np.linspace(0.05, 0.95, 2000))
    problem["controls"] = np.linspace(middle[0], middle[-1], CONTROLS)  # straight through the wall
    problem["clearance"] = PROBE
    problem.run_model()
    start = problem["interference"].max()
    converged = problem.run_driver().success

    route = path_basis(2000) @ problem["controls"]
    gap = TUBE - KDTree(middle).query(route)[0].max()
    print(f"Start: a straight line of {length(middle[[0, -1]]):.1f} mm that interferes by {start:.1f} mm")
    print(f"End: a path of {length(route):.1f} mm, where the centre line has {length(middle):.1f} mm")
    print(f"Least gap to the true wall: {gap:.2f} mm, for a probe of radius {PROBE:g} mm")
    robot, reached = design_robot(tube, route)
    room, miss = TUBE - KDTree(middle).query(robot)[0].max(), np.linalg.norm(robot[-1] - route[-1])
    print(
        f"Robot: its tip misses by {miss:.3f} mm, and its least gap is {room:.2f} mm, "
        f"for a radius of {ROBOT:g} mm"
    )
    if options.out:
        draw(wall.points, route, robot, options.out / "path.png")
    return 0 if converged and reached and gap > 0.9 * PROBE and room > 0.9 * ROBOT else 1


if __name__ == "__main__":
    sys.exit(main())
