"""A rough signed distance from a point cloud to a grid's nodes: a fit's start, and the target of its Ed.

The nearest point's normal tells the side only right above the surface: beyond a sharp edge it is wrong all
the way out, which leaves stray zero surfaces. So elsewhere the side comes from the cloud's winding number.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt
from scipy.signal import fftconvolve
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.shapes.orientation import winding_kernel
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.plant.validation import InputError

_BLUR = 2.0  # cells: how far the spline's basis spreads a point, and with it the winding number's step


def rough_distances(cloud: PointCloud, grid: SplineGrid) -> Array:
    """Signed distances at `grid.nodes()`, negative inside, shaped like the grid. Openings are closed."""
    dimensions = len(grid.shape)
    if cloud.points.shape[1] != dimensions or not grid.holds(cloud.points):
        raise InputError("every boundary point must lie inside the spline's grid")
    nodes = grid.nodes().reshape(dimensions, -1).T
    # Unshrunk boxes and large leaves answer queries far from a surface several times faster.
    tree = KDTree(cloud.points, leafsize=32, compact_nodes=False, balanced_tree=False)
    reach, nearest = tree.query(nodes)
    # Each node's height over the tangent plane of its nearest point.
    height = np.sum((nodes - cloud.points[nearest]) * cloud.normals[nearest], axis=1)
    spacing = cloud.areas[nearest] ** (1 / (dimensions - 1))
    # Each point stands for a disc, so that the gaps between points do not count as distance.
    beside = np.maximum(np.sqrt(np.abs(reach**2 - height**2)) - spacing, 0)
    reach = np.hypot(height, beside)
    above = (reach < _BLUR * grid.cell + spacing) & (beside == 0)

    inside = np.where(above, height < 0, _enclosed(cloud, grid).ravel()).reshape(grid.shape)
    if np.mean(inside[[0, -1]]) > 0.9:  # two opposite faces of the grid, which should be outside
        raise InputError("the normals point into the shape: reverse them, as `PointCloud.flipped` does")
    if not inside.any():
        raise InputError(f"the shape has no inside as thick as a cell of {grid.cell:g}: choose a smaller one")
    # Across an opening, the nearest node of the other side is nearer than any point of the cloud.
    across = grid.cell * (distance_transform_edt(inside) + distance_transform_edt(~inside)).ravel()
    reach = np.where(across < reach, across - grid.cell / 2, reach)
    return np.where(inside, -1, 1) * reach.reshape(grid.shape)


def _enclosed(cloud: PointCloud, grid: SplineGrid) -> NDArray[np.bool_]:
    """The nodes that the surface winds around. With its patches spread on the grid, that is a convolution."""
    basis = grid.basis(cloud.points)
    patches = basis.T @ (cloud.areas[:, None] * cloud.normals)
    steps = np.stack(np.meshgrid(*(np.arange(1.0 - n, n) for n in grid.shape), indexing="ij"), axis=-1)
    kernel = winding_kernel(-steps)
    winding = np.zeros(grid.shape)
    for axis, patch in enumerate(patches.T):
        winding += fftconvolve(kernel[..., axis], patch.reshape(grid.shape), "valid")
    # The level on the surface itself stands for 1/2, whatever the error in the points' areas.
    return winding > np.average(basis @ winding.ravel(), weights=cloud.areas)
