"""Brent's method for many roots at once.

SciPy's `brentq` takes one root at a time. Its `elementwise.find_root` is another method, and takes about
twice as long for a farm's piles, which every step of an optimization sizes again.
"""

from collections.abc import Callable

import numpy as np

from wfopt_mdao.arrays import Array

_MOST_STEPS = 200  # bisection alone needs 50


def brent(function: Callable[[Array], Array], low: Array, high: Array, tolerance: float = 1e-13) -> Array:
    """The root of each element of `function`, to a relative tolerance. NaN where the ends enclose none.

    As in Brent 1973, `b` is the best point, `a` the one before it, and the root lies between `b` and `c`.
    """
    a, b, fa, fb = low, high, function(low), function(high)
    enclosed = fa * fb <= 0
    c, fc, step, before = a, fa, b - a, b - a
    for _ in range(_MOST_STEPS):
        lost = fb * fc > 0  # then the root lies between b and a
        c, fc, step, before = np.where(lost, [a, fa, b - a, b - a], [c, fc, step, before])
        # Swap b and c where c is the better.
        a, fa, b, fb, c, fc = np.where(np.abs(fc) < np.abs(fb), [b, fb, c, fc, b, fb], [a, fa, b, fb, c, fc])
        least, half = tolerance * np.abs(b) + 1e-300, (c - b) / 2
        active = enclosed & (np.abs(half) > least) & (fb != 0)
        if not active.any():
            return np.where(enclosed, b, np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):  # such a guess fails the tests below
            s, q, r = fb / fa, fa / fc, fb / fc
            quadratic = s * ((b - a) * (r - 1) - 2 * half * q * (q - r)) / ((q - 1) * (r - 1) * (s - 1))
            guess = np.where(a == c, 2 * half * s / (s - 1), quadratic)  # the secant, with only two points
            # Bisect unless the guess stays well inside, and is under half the step before the last.
            trusted = (np.abs(before) >= least) & (np.abs(fa) > np.abs(fb)) & (guess * half >= 0)
            trusted &= 2 * np.abs(guess) < np.minimum(3 * np.abs(half) - least, np.abs(before))
        step, before = np.where(trusted, [guess, step], [half, half])
        a, fa = b, fb
        b = np.where(active, b + np.where(np.abs(step) > least, step, np.copysign(least, half)), b)
        fb = function(b)
    raise ArithmeticError("Brent's method did not converge")
