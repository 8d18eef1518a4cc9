"""Shapes whose signed distance is known in closed form."""

from itertools import product

import numpy as np
from scipy.spatial import ConvexHull

from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud


def directions(count, dimensions=3, seed=0):
    vectors = np.random.default_rng(seed).normal(size=(count, dimensions))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def ball(count, dimensions=3):
    """The unit sphere, or circle."""
    return PointCloud(directions(count, dimensions), directions(count, dimensions))


def torus(count):
    """A tube of radius 0.4 around the unit circle."""
    around, across = directions(count, 2), directions(count, 2, seed=1)
    normals = np.column_stack([around * across[:, :1], across[:, 1]])
    return PointCloud(np.pad(around, ((0, 0), (0, 1))) + 0.4 * normals, normals)


def torus_distance(points):
    return np.hypot(np.hypot(points[:, 0], points[:, 1]) - 1, points[:, 2]) - 0.4


def convex(vertices):
    """Vertices and outward faces of a convex hull, and its planes (F, 4)."""
    hull = ConvexHull(vertices)
    faces, (a, b, c) = hull.simplices.copy(), hull.points[hull.simplices.T]
    inward = np.sum(np.cross(b - a, c - a) * hull.equations[:, :3], axis=1) < 0
    faces[inward] = faces[inward, ::-1]
    return hull.points, faces, hull.equations


BOX = convex(list(product((-0.5, 0.5), (-1.0, 1.0), (-1.5, 1.5))))[:2]  # its area is 22
WEDGE = convex([(x, y, z) for y in (0, 1) for x, z in ((0, -0.15), (0, 0.15), (1, 0))])


def volume(mesh: Mesh):
    return np.linalg.det(mesh.vertices[mesh.faces]).sum() / 6
