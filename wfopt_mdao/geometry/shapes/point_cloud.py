"""Points on a curve or a surface, with their normals."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.shapes.normals import NEIGHBOURS, estimate_normals, shares
from wfopt_mdao.geometry.shapes.orientation import group_sums
from wfopt_mdao.plant.validation import InputError, number, whole_number


class PointCloud:
    """`points` (P, 2 or 3) on a shape's border, and unit `normals` that point out of the shape.

    Normals that are left out are estimated from each point's nearest `neighbours`: noisy points need more.
    """

    def __init__(
        self, points: ArrayLike, normals: ArrayLike | None = None, *, neighbours: int | None = None
    ) -> None:
        self.points = finite_rows("point", points)
        dimensions = self.points.shape[1]
        if not np.ptp(self.points, axis=0).any():
            raise InputError("a point cloud needs points in more than one place")
        if normals is None:
            neighbours = NEIGHBOURS[dimensions] if neighbours is None else neighbours
            distinct, index = np.unique(self.points, axis=0, return_inverse=True)
            found = estimate_normals(distinct, whole_number("neighbours", neighbours, least=dimensions))
            normals = found[index.ravel()]
        normals = finite_rows("normal", normals)
        if normals.shape != self.points.shape:
            raise InputError(f"the points have shape {self.points.shape} but the normals {normals.shape}")
        lengths = np.linalg.norm(normals, axis=1, keepdims=True)
        if not lengths.all():
            raise InputError(f"normal {lengths.argmin() + 1} has no length")
        self.normals = normals / lengths
        self.normals.flags.writeable = False

    @property
    def bounds(self) -> Array:
        """The low and the high corner of the box around the points: (2, dimensions)."""
        return np.array([self.points.min(axis=0), self.points.max(axis=0)])

    @cached_property
    def areas(self) -> Array:
        """The area, or in 2D the length, that each point stands for, judged by its nearest neighbours."""
        distinct, index, copies = np.unique(self.points, axis=0, return_inverse=True, return_counts=True)
        dimensions = distinct.shape[1]
        distances = KDTree(distinct).query(distinct, min(NEIGHBOURS[dimensions] + 1, len(distinct)))[0]
        return (shares(distances, dimensions) / copies)[index.ravel()]

    @property
    def spacing(self) -> float:
        """The usual distance between neighbouring points."""
        return float(np.mean(self.areas) ** (1 / (self.points.shape[1] - 1)))

    def flipped(self) -> "PointCloud":
        """The same points with their normals reversed."""
        return PointCloud(self.points, -self.normals)

    def thinned(self, spacing: float) -> "PointCloud":
        """The mean of the points in each cube of side `spacing`.

        Only points that face the same way are merged, so that edges and thin walls survive.
        """
        spacing, offsets = number("spacing", spacing, above=0), self.points - self.bounds[0]
        axis = np.abs(self.normals).argmax(axis=1)
        facing = 2 * axis + (self.normals[np.arange(axis.size), axis] > 0)  # the nearest of ±x, ±y and ±z
        keys = np.vstack([(offsets / spacing).astype(np.int64).T, facing])
        group = np.unique(np.ravel_multi_index(tuple(keys), keys.max(axis=1) + 1), return_inverse=True)[1]
        means = group_sums(group, offsets) / np.bincount(group)[:, None]
        return PointCloud(self.bounds[0] + means, group_sums(group, self.normals))


def finite_rows(name: str, values: ArrayLike) -> Array:
    """A read-only copy of rows of two or three finite numbers. `name` is that of one row."""
    try:
        rows = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"each {name} must be a row of two or three numbers") from None
    if rows.ndim != 2 or rows.shape[1] not in (2, 3) or not len(rows):
        raise InputError(f"each {name} must be a row of two or three numbers, but the shape is {rows.shape}")
    if (bad := np.flatnonzero(~np.isfinite(rows).all(axis=1))).size:
        raise InputError(f"{name} {bad[0] + 1} is not finite: {rows[bad[0]].tolist()}")
    rows.flags.writeable = False
    return rows
