"""Training an SVDD, and choosing its kernel's width on samples that are held out.

With a Gaussian kernel, the smallest sphere round the samples (Reddy 2021, eq. 9) is the smallest function
f = Σ w K that is at least 1 on each. Infeasible samples add that f is at most 1 - gap on them. Slack is
penalized by its square, which makes the dual a problem of non-negative least squares.
The samples whose weights are not zero are the support vectors.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError

_GAP = 0.02  # in f, between the two kinds of sample
_HARD, _SOFT = 1e-6, 1e-3  # 1/C: the first honours every sample, the second lets mislabelled ones go
_MET = 1e-5  # a sample that falls short by less is inside
_ON_SAMPLES = 1 - 2 * _MET  # f at a border that passes through the outermost samples, and holds them
_LOWEST = 0.9  # the least f at the border; a handful of samples would otherwise claim much unseen ground
_MOST_SUPPORT = 600  # beyond this a width does not suit the samples, and training takes minutes
_NARROWING = 1.25  # from one width to the next
_ROUNDS = 200  # a guard against rounding; training takes about ten
_PATIENCE, _WORSE = 3, 1.1  # narrowing ends after so many widths in a row with so many times the least error
_FOLDS = 10
_NEAR_BORDER = 1500  # samples nearest to the border, from which a held-out support vector's successor comes
_FENCE_RINGS, _FENCE_POINTS = 5, 48  # and points in each ring
_PROBES = 100  # along each side of the grid that measures the accepted area


def kernel(points: Array, support: Array, width: float) -> Array:
    """The Gaussian K of each point (rows) and support vector (columns)."""
    return np.exp(cdist(points, support, "sqeuclidean") / -(width**2))


@dataclass(frozen=True)
class _Problem:
    points: Array  # (P, 2)
    signs: Array  # (P,): 1 for feasible, -1 for infeasible
    width: float  # m
    softness: float  # the paper's 1/C

    @property
    def targets(self) -> Array:
        return np.where(self.signs > 0, 1, 1 - _GAP)

    def f(self, points: Array, support: NDArray, weights: Array) -> Array:
        return kernel(points, self.points[support], self.width) @ weights

    def solve(self, support: NDArray, most: float = np.inf) -> tuple[NDArray, Array]:
        """The support vectors' indices and weights: solve on a few samples, add those left out, repeat.

        Stops early once there are more than `most`.
        """
        targets = self.targets
        for _ in range(_ROUNDS):
            signs, points = self.signs[support], self.points[support]
            matrix = kernel(points, points, self.width) * np.outer(signs, signs)
            # With the matrix as L Lᵀ, the dual is the least |Lᵀ α - L⁻¹ (signs · targets)| for α ≥ 0.
            root = cholesky(matrix + self.softness * np.eye(len(support)), lower=True)
            right = solve_triangular(root, signs * targets[support], lower=True)
            alpha = nnls(root.T, right, maxiter=50 * len(support))[0]
            tried, support, weights = support, support[alpha > 0], (signs * alpha)[alpha > 0]
            short = self.signs * (targets - self.f(self.points, support, weights))
            short[tried] = 0
            # The worst of the samples that fall short join, in batches that grow with the support.
            count = min(np.count_nonzero(short > _MET), max(30, len(support) // 2))
            if count == 0 or len(support) > most:
                return support, weights
            support = np.concatenate([support, np.argsort(-short)[:count]])
        return support[: len(weights)], weights

    def held_out(self, support: NDArray, weights: Array) -> Array:
        """f at each sample, trained without it. Only leaving out a support vector changes anything."""
        values = self.f(self.points, support, weights)
        slack = self.signs * (values - self.targets)
        near_border = np.union1d(support, np.argsort(slack)[:_NEAR_BORDER])
        for fold in np.array_split(np.random.default_rng(0).permutation(support), min(_FOLDS, len(support))):
            kept = np.setdiff1d(near_border, fold)
            rest = replace(self, points=self.points[kept], signs=self.signs[kept])
            start = np.union1d(np.flatnonzero(np.isin(kept, support)), [0])  # never empty
            values[fold] = rest.f(self.points[fold], *rest.solve(start))
        return values


class _Trial(NamedTuple):
    """A model of one width and softness."""

    error: float  # on held-out samples
    level: float  # f at its border
    support: Array  # (S, 2)
    weights: Array
    width: float


def learn(good: Array, bad: Array, width: float | None, tight: bool) -> tuple[Array, Array, float]:
    """From feasible and infeasible samples: the support vectors, their weights and the width.

    The weights are scaled so that the border is at f = 1.
    """
    bad = np.vstack([bad, _fence(good)]) if len(bad) else bad
    points, signs = np.vstack([good, bad]), np.repeat([1.0, -1.0], [len(good), len(bad)])
    widths = list(_widths(good)) if width is None else [width]
    trials = [
        trial
        for softness in ((_HARD, _SOFT) if len(bad) else (_HARD,))
        for trial in _trials(_Problem(points, signs, each, softness) for each in widths)
    ]
    if not trials:
        remedy = "try another width" if width else "thin them out, or check their labels"
        raise InputError(f"the samples need more than {_MOST_SUPPORT} support vectors; {remedy}")
    best = min(trials, key=lambda trial: trial.error)
    return best.support, best.weights / (_ON_SAMPLES if tight else best.level), best.width


def _trials(problems: Iterable[_Problem]) -> Iterator[_Trial]:
    """The models of ever narrower kernels, until they keep getting worse or need too many support vectors."""
    least, worse = np.inf, 0
    for problem in problems:
        start = np.unique(np.linspace(0, len(problem.points) - 1, 20).astype(int))  # any few samples serve
        support, weights = problem.solve(start, _MOST_SUPPORT)
        if len(support) > _MOST_SUPPORT:
            if least < np.inf:
                return
            continue  # too wide to tell the two kinds apart
        error, level = _validate(problem, support, weights)
        yield _Trial(error, level, problem.points[support], weights, problem.width)
        worse = worse + 1 if error > _WORSE * least else 0
        least = min(least, error)
        if worse == _PATIENCE:
            return


def _fence(good: Array) -> Array:
    """Infeasible points in rings round the samples: weights of both signs could draw islands out there."""
    hull = shapely.multipoints(good).convex_hull
    gap = 2 * np.sqrt(hull.area / len(good))
    distances = np.geomspace(gap, gap + hull.length / 4, _FENCE_RINGS)
    rings = shapely.get_exterior_ring(shapely.buffer(hull, distances))
    shares = np.arange(_FENCE_POINTS) / _FENCE_POINTS
    return shapely.get_coordinates(shapely.line_interpolate_point(rings[:, None], shares, normalized=True))


def _widths(good: Array) -> Iterator[float]:
    """From half the samples' extent down to their spacing."""
    spacing = np.median(KDTree(good).query(good, k=2)[0][:, 1])
    width = float(np.hypot(*np.ptp(good, axis=0))) / 2
    yield width
    while (width := width / _NARROWING) > spacing:
        yield width


def _validate(problem: _Problem, support: NDArray, weights: Array) -> tuple[float, float]:
    """How badly the model does on held-out samples, and the value of f at its border."""
    values = problem.held_out(support, weights)
    if problem.signs.min() < 0:
        level = 1 - _GAP / 2
        # A ramp across the gap counts errors with less noise than a step.
        return float(np.clip(0.5 - problem.signs * (values - level) / _GAP, 0, 1).mean()), level
    # The border goes as far beyond the outermost samples as a new one typically falls.
    outside = values[values < _ON_SAMPLES]
    level = max(float(np.median(outside)), _LOWEST) if outside.size else _ON_SAMPLES
    low, high = problem.points.min(axis=0), problem.points.max(axis=0)
    pad = (high - low).max() / 10
    probes = np.stack(np.meshgrid(*np.linspace(low - pad, high + pad, _PROBES).T), axis=-1).reshape(-1, 2)
    area = np.count_nonzero(problem.f(probes, support, weights) >= level) + 1
    # To first order, area / recall² grows as does the ground that is misjudged, either way.
    return area / max(float(np.mean(values >= level)), 1e-3) ** 2, level
