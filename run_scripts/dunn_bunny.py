"""Dunn 2023, table 4.1: the spline distance to the Stanford bunny on three grids, beside his eq. 2.1.

Errors are shares of the diagonal, at points that the fit did not use. Exits 1 if an RMS error is above his,
or if a fit has a stray zero surface.
"""

import argparse
import math
import sys
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import label
from scipy.spatial import KDTree

from wfopt_mdao import InputError
from wfopt_mdao.geometry.shapes.explicit_distance import ExplicitDistance
from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.splines.distance import SplineDistance
from wfopt_mdao.io.shapes import read_shape

PUBLISHED_RMS = {(32, 31, 26): 8.2e-4, (40, 39, 32): 5.4e-4, (46, 45, 37): 4.6e-4}
POINTS = 25_000


def zero_surfaces(spline: SplineDistance, surface: KDTree) -> tuple[int, float]:
    """How many there are, and in cells how far any lies from `surface`, on a lattice of half cells."""
    cell = spline.grid.cell
    axes = [np.arange(low - 4 * cell, high + 4 * cell, cell / 2) for low, high in spline.bounds.T]
    lattice = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values = spline.evaluate(lattice)[0]
    regions = sum(label(side, np.ones((3, 3, 3)))[1] for side in (values <= 0, values > 0))
    farthest = 0.0
    for axis in range(3):
        value, place = np.moveaxis(values, axis, 0), np.moveaxis(lattice, axis, 0)
        crossed = (value[:-1] <= 0) != (value[1:] <= 0)
        share = value[:-1][crossed] / (value[:-1] - value[1:])[crossed]
        zeros = place[:-1][crossed] + np.outer(share * cell / 2, np.eye(3)[axis])
        farthest = max(farthest, surface.query(zeros)[0].max() / cell)
    return regions - 1, farthest


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", type=Path, help="the bunny, from the Stanford 3D Scanning Repository")
    parser.add_argument("--estimate-normals", action="store_true", help="fit the bare points")
    parser.add_argument("--quick", action="store_true", help="the coarsest grid only")
    options = parser.parse_args()
    try:
        mesh = read_shape(options.mesh)
    except InputError as error:
        parser.error(str(error))
    if not isinstance(mesh, Mesh):
        parser.error(f"{options.mesh} has no faces")
    cloud, held_out = mesh.sample(POINTS, seed=0), mesh.sample(100_000, seed=1).points
    cloud = PointCloud(cloud.points) if options.estimate_normals else cloud
    diagonal, surface, passed = math.dist(*mesh.bounds), KDTree(held_out), True

    print("| Control points | Fit, s | RMS | Dunn's RMS | Largest | Zero surfaces | Farthest zero, cells |")
    print("|---|" + "--:|" * 6)
    for counts, published in list(PUBLISHED_RMS.items())[: 1 if options.quick else None]:
        start = time.perf_counter()
        spline = SplineDistance.fit(cloud, counts=counts)
        seconds = time.perf_counter() - start
        errors = spline.evaluate(held_out)[0] / diagonal
        rms, (count, farthest) = np.sqrt(np.mean(errors**2)), zero_surfaces(spline, surface)
        passed &= rms <= published and count == 1 and farthest < 1
        print(
            f"| {' × '.join(map(str, counts))} | {seconds:.1f} | {rms:.1e} | {published:.1e} | "
            f"{np.abs(errors).max():.1e} | {count} | {farthest:.2f} |",
            flush=True,
        )
    errors = ExplicitDistance(cloud).evaluate(held_out[:: 500 if options.quick else 50])[0] / diagonal
    print(f"| Eq. 2.1 | | {np.sqrt(np.mean(errors**2)):.1e} | | {np.abs(errors).max():.1e} | | |")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
