"""Rank optimizers by several criteria at once, as in Cirillo's ch. 6.3 and appendix B."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from wfopt_mdao.arrays import Array

# Table 6.5. The first five are measured on each case, and less of each is better.
WEIGHTS = {
    "optimality": 0.25,
    "feasibility": 0.1,
    "precision": 0.1,
    "speed": 0.1,
    "random sampling": 0.25,
    "robustness": 0.2,
}
_WEIGHTS = tuple(WEIGHTS.values())


def criteria(costs: ArrayLike, violations: ArrayLike, seconds: ArrayLike, random_costs: ArrayLike) -> Array:
    """One method's five measures on one case (eqs. 6.1 to 6.5), from two or more runs and random layouts."""
    costs, random = np.asarray(costs, dtype=float), np.asarray(random_costs, dtype=float)
    luck = ndtr((costs.mean() - random.mean()) / max(random.std(ddof=1), np.finfo(float).eps))
    broken, took = np.asarray(violations).mean(), np.asarray(seconds).mean()
    return np.array([costs.mean(), broken, costs.std(ddof=1), took, luck])


def decision_matrix(measures: ArrayLike, order: int = 2) -> Array:
    """From measures (cases, methods, 5) to scores (methods, 6) as in `WEIGHTS`, of which more is better.

    `order` 2 normalizes by vector (eq. 6.7), and 1 by sum (eq. 6.8). On one case all are equally robust.
    """
    scores = np.array([_normalized(case, order) for case in np.asarray(measures, dtype=float)])
    spread = scores.std(axis=0, ddof=min(len(scores) - 1, 1)).sum(axis=1, keepdims=True)  # eq. 6.6
    return np.hstack([scores.mean(axis=0), _normalized(spread, order)])


def saw(scores: Array, weights: ArrayLike = _WEIGHTS) -> Array:
    """Simple additive weighting: more is better."""
    return scores @ np.asarray(weights)


def topsis(scores: Array, weights: ArrayLike = _WEIGHTS) -> Array:
    """Closeness to the ideal method (eq. B.5), from 0 for the worst in every criterion to 1 for the best."""
    weighted = scores * np.asarray(weights)
    to_best = np.linalg.norm(weighted - weighted.max(axis=0), axis=1)
    to_worst = np.linalg.norm(weighted - weighted.min(axis=0), axis=1)
    span = to_best + to_worst
    return np.divide(to_worst, span, out=np.ones(len(span)), where=span > 0)


def _normalized(table: Array, order: int) -> Array:
    size = np.linalg.norm(table, order, axis=0)
    return 1 - table / np.where(size > 0, size, 1.0)
