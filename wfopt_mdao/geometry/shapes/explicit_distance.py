"""Hicken and Kaur's explicit signed distance to an oriented point cloud, as Dunn 2023 gives it (eq. 2.1).

    φ(x) = Σ wᵢ dᵢ,   dᵢ = nᵢ · (x - pᵢ),   wᵢ ∝ exp(-ρ |x - pᵢ|),   Σ wᵢ = 1

Every point takes part in every query: a sum over the nearest few would jump whenever they change.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.shapes.signed_distance import query_points
from wfopt_mdao.plant.validation import InputError, number

_PAIRS = 500_000  # of a query and a cloud point, in memory at once
_SHARPNESS = 4.0  # ρ times the cloud's spacing: a point one spacing farther off weighs 2 %


class ExplicitDistance:
    """A blend of the distances to the points' tangent planes. It needs no fit, but a query costs O(P).

    `rho`, per unit of length, sets how sharply near points outweigh far ones.
    """

    def __init__(self, cloud: PointCloud, rho: float | None = None) -> None:
        if not isinstance(cloud, PointCloud):
            raise InputError(f"the explicit distance needs a PointCloud, not a {type(cloud).__name__}")
        self.cloud, self.bounds = cloud, cloud.bounds
        self.rho = number("rho", _SHARPNESS / cloud.spacing if rho is None else rho, above=0)
        self._centre = self.bounds.mean(axis=0)  # measured from here, large coordinates cost no digits
        self._points = cloud.points - self._centre
        self._levels = np.sum(self._points * cloud.normals, axis=1)

    def evaluate(self, points: ArrayLike) -> tuple[Array, Array]:
        """The distances (...) of points (..., dimensions), negative inside, and their gradients."""
        points = query_points(points, self._centre.size)
        flat = points.reshape(-1, self._centre.size) - self._centre
        values, gradients = np.empty(len(flat)), np.empty(flat.shape)
        step = max(_PAIRS // len(self._points), 1)
        for start in range(0, len(flat), step):
            rows = slice(start, start + step)
            values[rows], gradients[rows] = self._blend(flat[rows])
        return values.reshape(points.shape[:-1]), gradients.reshape(points.shape)

    def _blend(self, queries: Array) -> tuple[Array, Array]:
        reach = cdist(queries, self._points)
        # Cut at e^-200, no weight underflows, which is slow.
        weights = np.exp(np.maximum(self.rho * (reach.min(axis=1, keepdims=True) - reach), -200))
        weights /= weights.sum(axis=1, keepdims=True)
        planes = queries @ self.cloud.normals.T - self._levels
        values = np.sum(weights * planes, axis=1)
        # ∇φ = Σ wᵢ nᵢ - ρ Σ wᵢ (dᵢ - φ) (x - pᵢ) / |x - pᵢ|. On a point itself, its term has no direction.
        pulls = weights * (planes - values[:, None]) / np.where(reach > 0, reach, np.inf)
        shift = pulls.sum(axis=1, keepdims=True) * queries - pulls @ self._points
        return values, weights @ self.cloud.normals - self.rho * shift
