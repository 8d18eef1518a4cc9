"""Projected L-BFGS for many conditions at once.

Each condition has its own memory and line search. One sweep gives all of them their next trial's power and
gradient, and a condition leaves as soon as it has converged.
"""

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.methods.yaw.problem import Indices, YawProblem

_MEMORY = 6
_MOST_SWEEPS = 60
_FIRST_STEP, _LONGEST_STEP = 2.0, 10.0  # degrees, for the turbine that moves most
_SHRINK = 0.3
_STALLED, _PATIENCE = 1e-6, 6  # converged: this many trials in a row gained less than this share


def ascend(problem: YawProblem, conditions: Indices, angles: Array) -> Array:
    """Angles at a local maximum of each condition's power, or on the way there when time runs out."""
    angles = angles.copy()
    power, slopes = problem.farm_power_and_slopes(conditions, angles)
    memory = _Memory(*angles.shape)
    rows = np.arange(len(angles))
    steps = memory.step(rows, slopes, _free(problem, angles, slopes))
    stalls = np.zeros(rows.size, dtype=int)
    for _ in range(_MOST_SWEEPS):
        trial = problem.allowed(angles[rows] + steps[rows])
        going = np.any(trial != angles[rows], axis=1) & (stalls[rows] < _PATIENCE)
        rows, trial = rows[going], trial[going]
        if not rows.size or problem.out_of_time():
            break
        found, found_slopes = problem.farm_power_and_slopes(conditions[rows], trial)
        gain = found - power[rows]
        stalls[rows] = np.where(gain > _STALLED * found, 0, stalls[rows] + 1)
        better = gain > 0
        steps[rows[~better]] *= _SHRINK
        moved, trial, found_slopes = rows[better], trial[better], found_slopes[better]
        memory.add(moved, trial - angles[moved], slopes[moved] - found_slopes)
        angles[moved], power[moved], slopes[moved] = trial, found[better], found_slopes
        steps[moved] = memory.step(moved, found_slopes, _free(problem, trial, found_slopes))
    return angles


def _free(problem: YawProblem, angles: Array, slopes: Array) -> np.ndarray:
    """The turbines that the gradient does not press against a bound."""
    return np.where(slopes > 0, angles < problem.upper, angles > problem.lower)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)[:, None]


class _Memory:
    """Each condition's last moves, and the falls in its gradient over them."""

    def __init__(self, conditions: int, turbines: int) -> None:
        self._moves, self._falls = np.zeros((2, _MEMORY, conditions, turbines))
        self._weights = np.zeros((_MEMORY, conditions, 1))  # zero for an empty place
        self._scale = np.zeros((conditions, 1))  # degrees² per W; zero until a curvature is known
        self._added = np.zeros(conditions, dtype=int)

    def add(self, rows: Indices, move: Array, fall: Array) -> None:
        fall = fall * (move != 0)  # a turbine held at a bound says nothing of the others' curvature
        curvature, size = _dot(move, fall), _dot(fall, fall)
        concave = (curvature > 1e-6 * np.sqrt(size * _dot(move, move)))[:, 0]
        self._scale[rows[~concave]] *= 2  # no maximum in sight: stride out
        rows, curvature = rows[concave], curvature[concave]
        place = self._added[rows] % _MEMORY, rows
        self._moves[place], self._falls[place] = move[concave], fall[concave]
        self._weights[place], self._scale[rows] = 1 / curvature, curvature / size[concave]
        self._added[rows] += 1

    def step(self, rows: Indices, slopes: Array, free: np.ndarray) -> Array:
        """The quasi-Newton step of the free turbines, by the two-loop recursion."""
        step, passed = slopes * free, []
        for age in range(min(_MEMORY, self._added[rows].max(initial=0))):
            place = (self._added[rows] - 1 - age) % _MEMORY, rows
            move, fall, weight = self._moves[place], self._falls[place], self._weights[place]
            share = weight * _dot(move, step)
            step -= share * fall
            passed.append((move, fall, weight, share))
        known = self._scale[rows] > 0
        step *= np.where(known, self._scale[rows], 1.0)
        for move, fall, weight, share in reversed(passed):
            step += (share - weight * _dot(fall, step)) * move
        step *= free
        longest = np.abs(step).max(axis=1, keepdims=True)
        length = np.where(known, np.minimum(longest, _LONGEST_STEP), _FIRST_STEP)
        return step / np.where(longest > 0, longest, 1.0) * length
