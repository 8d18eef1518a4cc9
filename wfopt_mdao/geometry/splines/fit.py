"""The control points whose spline is the signed distance to an oriented point cloud (Dunn 2023, ch. 3).

With lengths in cells, and in any number of dimensions, they minimize

    sum φ(p)² + normal · sum |∇φ(p) - n|² + curvature · sum |Hessian|² + distance · sum (c - d)²

The first two sums (Ep, En) run over the points, the last two (Er, Ed) over the control points c. Dunn takes
means; with sums, one set of weights suits every size of site. Er and Ed act on the control points themselves,
Er as their second differences, which keeps the matrix narrow and definite up to the corners of the box.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, cg, splu

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.plant.validation import InputError, assign, number

POINTS_PER_CELL = 2.5  # along a cell's length: the density that the default weights suit
_MOST_STEPS = 5000  # of conjugate gradients; the default weights take a few hundred


@dataclass(frozen=True)
class FitWeights:
    """The weights of En, Er and Ed against Ep. The defaults suit two or three points to a cell's length.

    With `distance=0` these are Dunn's three energies, which need no reference distances.
    """

    normal: float = 3e-2
    curvature: float = 1e-3
    distance: float = 2e-2

    def __post_init__(self) -> None:
        for name in ("normal", "curvature", "distance"):
            assign(self, **{name: number(f"the {name} weight", getattr(self, name), least=0)})
        if not (self.distance or (self.normal and self.curvature)):
            raise InputError("without a distance weight, the normal and curvature weights must be above 0")


class FitSystem:
    """`A c = b` (eq. 3.26) for points (P, dimensions) and their unit normals toward the illegal side.

    `reference` holds Ed's signed distances at the grid's nodes. Control points are flat here.
    """

    def __init__(
        self,
        grid: SplineGrid,
        points: Array,
        normals: Array,
        weights: FitWeights,
        reference: Array | None = None,
    ) -> None:
        if points.shape != normals.shape or points.shape[1:] != (len(grid.shape),) or not len(points):
            raise InputError(f"points and normals must both have the shape (P, {len(grid.shape)})")
        if not (grid.holds(points) and np.isfinite(normals).all()):
            raise InputError(
                "every boundary point must lie inside the spline's grid and have a finite normal"
            )
        if weights.distance and reference is None:
            raise InputError("a fit with a distance weight needs reference distances")
        self.grid, self.points, self.normals, self.weights = grid, points, normals, weights
        self._value = grid.basis(points)
        self._slopes = [grid.basis(points, [axis]) for axis in range(len(grid.shape))]
        rows = sparse.vstack(
            [self._value, *(np.sqrt(weights.normal) * slope for slope in self._slopes)], "csr"
        )
        self.matrix = (
            rows.T.tocsr() @ rows
            + weights.curvature * _curvature_matrix(grid.shape)
            + weights.distance * sparse.eye_array(grid.size, format="csr")
        )
        pulls = (slope.T @ normal for slope, normal in zip(self._slopes, normals.T, strict=True))
        self.right_side = weights.normal * grid.cell * np.sum(list(pulls), axis=0)
        if reference is not None:
            self.right_side += weights.distance * reference.ravel()

    def residual(self, control_points: Array) -> Array:
        return self.matrix @ control_points - self.right_side

    def solve(self, right_side: Array, start: Array | None = None, tolerance: float = 1e-13) -> Array:
        """`A⁻¹ right_side`; A is symmetric. `tolerance` is relative to the residual at `start`."""
        if not self.weights.distance:  # without Ed, conjugate gradients take thousands of steps
            return self._factors.solve(right_side)
        start = np.zeros(self.grid.size) if start is None else start
        jacobi = sparse.diags_array(1 / self.matrix.diagonal())
        step, failed = cg(
            self.matrix, right_side - self.matrix @ start, rtol=tolerance, maxiter=_MOST_STEPS, M=jacobi
        )
        if failed:
            raise InputError("the boundary fit did not converge: raise the distance weight, or set it to 0")
        return start + step

    def partials(self, control_points: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The residual's Jacobians (size, P * dimensions) by the points and by the normals."""
        axes, cell, weight = range(len(self._slopes)), self.grid.cell, self.weights.normal
        value = self._value @ control_points
        by_point = []
        for moved, slope in enumerate(self._slopes):
            # The product rule on Bᵀ (B c - target), for the value's rows and then for each slope's.
            block = slope * value[:, None] + self._value * (slope @ control_points)[:, None]
            for axis in axes:
                bend = self.grid.basis(self.points, [axis, moved])
                miss = self._slopes[axis] @ control_points - cell * self.normals[:, axis]
                block += weight * (
                    bend * miss[:, None] + self._slopes[axis] * (bend @ control_points)[:, None]
                )
            by_point.append(block / cell)
        by_normal = [-weight * cell * slope for slope in self._slopes]
        return _jacobian(by_point), _jacobian(by_normal)

    @cached_property
    def _factors(self) -> SuperLU:
        # A is positive definite, so it needs no pivoting, and a symmetric ordering fills in least.
        return splu(
            self.matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )


def fit_control_points(
    grid: SplineGrid, points: Array, normals: Array, weights: FitWeights, reference: Array
) -> Array:
    """The control points, shaped like the grid. The solve starts from `reference`, the nodes' distances."""
    system = FitSystem(grid, points, normals, weights, reference)
    return system.solve(system.right_side, reference.ravel(), tolerance=1e-3).reshape(grid.shape)


def _jacobian(blocks: list[sparse.csr_array]) -> sparse.csr_array:
    """From a block (P, size) for each axis, the matrix whose columns follow `points.ravel()`."""
    stacked = sparse.vstack(blocks, "csr")
    return stacked[np.arange(stacked.shape[0]).reshape(len(blocks), -1).T.ravel()].T.tocsr()


def _curvature_matrix(shape: tuple[int, ...]) -> sparse.csr_array:
    """R such that cᵀ R c sums the squares of all second differences, the mixed ones twice."""
    total = 0
    for pair in combinations_with_replacement(range(len(shape)), 2):
        factors = []
        for axis, size in enumerate(shape):
            difference = sparse.eye_array(size, format="csr")
            for _ in range(pair.count(axis)):
                difference = difference[1:] - difference[:-1]
            factors.append(difference.T @ difference)
        # `len(set(pair))` is 2 for a mixed difference.
        total += len(set(pair)) * reduce(lambda a, b: sparse.kron(a, b, "csr"), factors)
    return total
