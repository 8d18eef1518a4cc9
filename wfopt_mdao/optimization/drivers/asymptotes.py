"""One step of the method of moving asymptotes (Svanberg 1987), with the constants of his 2007 notes."""

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array

from wfopt_mdao.arrays import Array

_FIRST, _WIDER, _NARROWER = 0.5, 1.2, 0.7  # the asymptotes' distance in ranges, and its factors
_CLEAR = 0.1  # of its distance, by which a step keeps off an asymptote
_DEAREST = 1000.0  # a multiplier beyond which a row is broken rather than kept


class Asymptotes:
    """They close in on a variable that swings, and give way to one that keeps its course."""

    def __init__(self, least: Array, most: Array, move_limit: float) -> None:
        self._least, self._most, self._move = least, most, move_limit
        self._points: list[Array] = []
        self._distance, self._multipliers = np.empty(0), np.empty(0)

    def step(self, point: Array, gradient: Array, excess: Array, jacobian: Array) -> Array:
        """The next point. The rows of `excess` are to be zero or less."""
        least, most = np.maximum(self._least, point - self._move), np.minimum(self._most, point + self._move)
        span = np.maximum(most - least, 1e-5)
        self._points = [*self._points[-2:], point]
        if len(self._points) < 3:
            self._distance, self._multipliers = _FIRST * span, np.zeros(excess.size)
        else:
            course = np.prod(np.diff(self._points, axis=0), axis=0)
            factor = np.where(course > 0, _WIDER, np.where(course < 0, _NARROWER, 1.0))
            self._distance = np.clip(factor * self._distance, 0.01 * span, 10 * span)
        # Svanberg's fixed 1e-5 would tie the steps to the objective's unit. At this size they follow the
        # slopes.
        far, convex = self._distance, float(np.mean(np.abs(gradient) * span)) or 1.0
        low = np.maximum(least - point, (_CLEAR - 1) * far)
        high = np.minimum(most - point, (1 - _CLEAR) * far)
        # Each function is nearly r + Σ p / (far - step) + q / (far + step), with p and q from its slopes.
        slopes = csr_array(np.vstack([gradient, jacobian]))
        rising, falling = ((sign * slopes).maximum(0) + 0.001 * abs(slopes) for sign in (1, -1))

        def best_step(multipliers: Array) -> Array:
            weights = np.r_[1.0, multipliers]
            p, q = (np.sqrt(part.T @ weights + convex / span) for part in (rising, falling))
            return np.clip(far * (q - p) / (p + q), low, high)

        def negative_dual(multipliers: Array) -> tuple[float, Array]:
            step = best_step(multipliers)
            up, down = far * step / (far - step), -far * step / (far + step)
            values = rising @ up + falling @ down + np.r_[convex * np.sum((up + down) / span), excess]
            return -float(values[0] + multipliers @ values[1:]), -values[1:]

        if excess.size:
            options = {"ftol": 1e-12, "gtol": 1e-7, "maxiter": 200}
            found = minimize(
                negative_dual,
                self._multipliers,
                jac=True,
                method="L-BFGS-B",
                bounds=Bounds(0, _DEAREST),
                options=options,
            )
            self._multipliers = found.x
        return point + best_step(self._multipliers)
