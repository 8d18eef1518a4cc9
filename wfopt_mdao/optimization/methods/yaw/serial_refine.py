"""Serial refine (Dunn 2023, ch. 6.4): from upwind to downwind, each turbine takes its best candidate angle.

One sweep tries all candidates of a step in all conditions. Turbines whose wakes share no rotor take the
same step, and each is credited with the changes in power at the rotors that it affects most.
"""

from collections.abc import Callable

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.equations import in_wind
from wfopt_mdao.optimization.methods.yaw.problem import NEGLIGIBLE, Indices, YawProblem

Candidates = Callable[[YawProblem, Array], list[Array]]  # angles to try, given the present ones

# A rough Gaussian wake, in diameters. It only plans the steps: every angle is judged by the case's model.
_WIDTH, _GROWTH, _STEERING = 0.35, 0.03, 0.4
_FELT = 0.01  # of the peak deficit at the rotor
_SHARED = 0.05  # likewise: two turbines whose wakes are this deep at one rotor take different steps
_LEAST_RETURN = 1e-7  # of a mean turbine's power, per degree²: 30° must gain a ten-thousandth of it


def across_range(problem: YawProblem, angles: Array) -> list[Array]:
    """Five angles from bound to bound."""
    grid = np.linspace(problem.lower, problem.upper, 5)
    # The smaller angle comes first, and so wins a tie, as at rated power.
    grid = np.take_along_axis(grid, np.argsort(np.abs(grid), axis=0, kind="stable"), axis=0)
    return [np.broadcast_to(row, angles.shape) for row in grid]


def mirrored_or_across_range(problem: YawProblem, angles: Array) -> list[Array]:
    return [*across_range(problem, angles), -angles]


def nearby(*shares: float) -> Candidates:
    """Steps to either side, as shares of each turbine's range."""

    def candidates(problem: YawProblem, angles: Array) -> list[Array]:
        outward = np.copysign(problem.upper - problem.lower, angles)
        return [angles + side * share * outward for side in (-1, 1) for share in shares]

    return candidates


def refine(problem: YawProblem, conditions: Indices, angles: Array, candidates: Candidates) -> Array:
    """The angles after one pass through the farm. Credit is approximate, so the caller checks the gain."""
    directions, direction = np.unique(problem.flow.case.wind.direction[conditions], return_inverse=True)
    influence, steps = _plan(problem, directions)
    others = [problem.allowed(each) for each in candidates(problem, angles)]
    options = np.stack([angles, *(each for each in others if np.any(each != angles))], axis=1)
    angles, (_, k, n) = angles.copy(), options.shape
    for step in range(steps.max() + 1):
        if problem.out_of_time():
            break
        moving = steps == step
        rows = np.flatnonzero(moving.any(axis=1)[direction])
        tried = moving[direction[rows]]
        trials = np.where(tried[:, None], options[rows], angles[rows, None])
        power = problem.power(np.repeat(conditions[rows], k), trials.reshape(-1, n)).reshape(-1, k, n)

        creditor = _creditors(influence, moving)[direction[rows]]
        places = creditor[:, None] + n * np.arange(rows.size * k).reshape(-1, k, 1)
        gains = np.bincount(places.ravel(), (power - power[:, :1]).ravel(), power.size).reshape(power.shape)
        row, turbine = np.nonzero(tried)
        gain, least = gains[row, :, turbine], NEGLIGIBLE * power[:, 0].sum(axis=1)[row, None]
        best = np.argmax(gain >= gain.max(axis=1, keepdims=True) - least, axis=1)
        angles[rows[row], turbine] = trials[row, best, turbine]
    return angles


def _plan(problem: YawProblem, directions: Array) -> tuple[Array, Indices]:
    """How strongly each turbine affects each (directions, N, N), and the step that it takes, or -1."""
    n, fleet = problem.count, problem.flow.case.fleet
    running, diameter = fleet.running[:n], fleet.diameters[:n, None]
    angle = np.radians(directions)[:, None]
    place = in_wind(problem.design["x"][:n], problem.design["y"][:n], np.sin(angle), np.cos(angle))
    down, across = (each.astype(np.float32) for each in place)
    x, y = ((each[:, None] - each[:, :, None]) / diameter.astype(np.float32) for each in (down, across))
    width = _WIDTH + _GROWTH * np.abs(x)
    widths_off = np.clip((np.abs(y) - _STEERING) / width, 0, 10)
    influence = (_WIDTH / width) ** 2 * np.exp(-0.5 * widths_off**2) * ((x > 0) & running)
    steers = (influence.max(axis=2) > _FELT) & (problem.lower < problem.upper)
    influence[:, np.arange(n), np.arange(n)] = 2.0

    reached = (influence > _SHARED).astype(np.float32)
    clash = reached @ reached.transpose(0, 2, 1) > 0
    steps, each = np.full(down.shape, -1), np.arange(directions.size)
    for turbine in np.argsort(down, axis=1, kind="stable").T:
        after = np.where(clash[each, turbine], steps, -1).max(axis=1) + 1
        steps[each, turbine] = np.where(steers[each, turbine], after, -1)
    return influence, steps


def _creditors(influence: Array, moving: np.ndarray) -> Indices:
    """For each direction and rotor, the moving turbine that affects it most."""
    movers = np.argsort(~moving, axis=1, kind="stable")[:, : moving.sum(axis=1).max()]
    each = np.arange(len(moving))[:, None]
    felt = np.where(moving[each, movers][:, :, None], influence[each, movers], -1.0)
    return movers[each, felt.argmax(axis=1)]


def tidy(problem: YawProblem, conditions: Indices, angles: Array) -> Array:
    """Put to rest, one at a time and from the smallest, the angles that gain too little for their size."""
    angles = angles.copy()
    power = problem.farm_power(conditions, angles)
    offset = np.abs(angles - problem.rest)
    for turbine in np.argsort(np.where(offset > 0, offset, np.inf), axis=1, kind="stable").T:
        rows = np.flatnonzero(offset[np.arange(len(angles)), turbine])
        if not rows.size or problem.out_of_time():
            break
        trial = angles[rows]
        trial[np.arange(rows.size), turbine[rows]] = problem.rest[turbine[rows]]
        found = problem.farm_power(conditions[rows], trial)
        least = np.maximum(_LEAST_RETURN * offset[rows, turbine[rows]] ** 2 / problem.count, NEGLIGIBLE)
        idle = found >= power[rows] * (1 - least)
        angles[rows[idle]], power[rows[idle]] = trial[idle], found[idle]
    return angles
