"""A gradient method whose step is linear in the count of turbines: projected L-BFGS.

Turbines on the border slide along it, and every trial is pulled back onto the site, so the boundary always
holds. Spacing is a quadratic penalty, which leaves pairs slightly too close for the caller to settle.

The caller owns the loop, so that Numba and Python can both drive it: `begin`, then evaluate the energy at
`trial` into `gradient` and `advance`, until that returns False. The best layout is then in `points`.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.jit import entry, inner
from wfopt_mdao.optimization.local.limits import Limits, pull_inside, spacing_penalty
from wfopt_mdao.optimization.local.vectors import combine, copy, dot, longest, project

_MEMORY = 12  # steps whose curvature is remembered
_WINDOW = 5  # accepted steps over which gain is judged
_FIRST_MOVE, _LONGEST_MOVE, _PROBE = 0.3, 3.0, 1e-3  # rotor diameters
_WINDOWS_TO_GOAL = 5.0  # a run is given up when the goal is more than this many windows' gains away
_SHRINK, _HALVINGS = 0.3, 6  # of the step: after a trial that failed, and before one that is bound to
_FAILURES_TO_FORGET, _MOST_FAILURES = 3, 8  # in a row

# The places in `Ascent.scalars`: the value at `points`, the step's length as a share of `direction`, the
# first guess of the inverse Hessian, and the counts of steps, remembered steps, failures and evaluations.
VALUE, _STEP, _SCALE, _STEPS, _STORED, _FAILURES, _EVALUATIONS = range(7)
_AT_POINTS, _AT_TRIAL, _AT_PROBES = range(3)  # the rows of `Ascent.depth`


class Ascent(NamedTuple):
    """The state of one run. Arrays are (N, 2) unless marked."""

    points: Array  # the best so far
    trial: Array  # (N + F, 2), with the fixed turbines
    gradient: Array  # at `trial`
    slope: Array  # the gradient at `points`, with the penalty's
    free: Array  # (N, 3): xx, xy and yy of each turbine's projector onto where it may move
    depth: Array  # (3, N): at least how far inside the site each turbine is
    direction: Array
    memory: Array  # (2, _MEMORY + 1, N, 2): past moves, and the slope's falls over them; the last is scratch
    weights: Array  # (_MEMORY), scratch
    recent: Array  # (_WINDOW), the last values
    scalars: Array


def new_ascent(limits: Limits, count: int) -> Ascent:
    return Ascent(
        points=np.zeros((count, 2)),
        trial=np.vstack([np.zeros((count, 2)), limits.fixed]),
        gradient=np.zeros((count, 2)),
        slope=np.zeros((count, 2)),
        free=np.zeros((count, 3)),
        depth=np.zeros((3, count)),
        direction=np.zeros((count, 2)),
        memory=np.zeros((2, _MEMORY + 1, count, 2)),
        weights=np.zeros(_MEMORY),
        recent=np.zeros(_WINDOW),
        scalars=np.zeros(7),
    )


@entry()
def begin(limits: Limits, run: Ascent, points: Array) -> None:
    """Start anew, with `points` as the first trial."""
    copy(points, run.trial, len(run.points))
    for i in range(len(run.points)):
        run.depth[_AT_TRIAL, i] = 0.0
    for k in range(len(run.scalars)):
        run.scalars[k] = 0.0
    pull_inside(limits, run.trial, run.depth[_AT_TRIAL])


@entry()
def advance(limits: Limits, run: Ascent, energy: float, tolerance: float, most: float, goal: float) -> bool:
    """Take the energy at `trial`, and set the next trial.

    Ends when the last steps gained less than `tolerance`, or too little to reach `goal`, or after `most`
    evaluations.
    """
    scalars = run.scalars
    value = energy - spacing_penalty(limits, run.trial, run.gradient)
    scalars[_EVALUATIONS] += 1
    steps = int(scalars[_STEPS])
    if steps == 0 or value > scalars[VALUE]:
        gain = value - run.recent[steps % _WINDOW] if steps >= _WINDOW else math.inf
        run.recent[steps % _WINDOW] = scalars[VALUE] = value
        scalars[_STEPS], scalars[_FAILURES] = steps + 1, 0
        _find_free_directions(limits, run)
        if steps > 0:
            _remember_step(run)
        copy(run.trial, run.points, len(run.points))
        copy(run.gradient, run.slope, len(run.points))
        if gain < tolerance or value + _WINDOWS_TO_GOAL * gain < goal or not _aim(run, limits.diameter):
            return False
    else:
        scalars[_FAILURES] += 1
        scalars[_STEP] *= _SHRINK
        if scalars[_FAILURES] == _FAILURES_TO_FORGET:  # the memory misleads, as after a corner of the site
            scalars[_STORED] = 0
            _aim(run, limits.diameter)
        elif scalars[_FAILURES] > _MOST_FAILURES:
            return False
    for _ in range(_HALVINGS):  # shorten a step that the border has bent downhill, at no evaluation's cost
        if _set_trial(limits, run) > 0:
            break
        scalars[_STEP] *= 0.5
    return scalars[_EVALUATIONS] < most


@inner()
def _set_trial(limits: Limits, run: Ascent) -> float:
    """Returns the gain that the slope promises there, less half of what it does for the straight step."""
    step, promise = run.scalars[_STEP], 0.0
    for i in range(len(run.points)):
        dx, dy = step * run.direction[i, 0], step * run.direction[i, 1]
        run.trial[i, 0], run.trial[i, 1] = run.points[i, 0] + dx, run.points[i, 1] + dy
        blocked = run.free[i, 0] + run.free[i, 2] < 2
        run.depth[_AT_TRIAL, i] = -math.inf if blocked else run.depth[_AT_POINTS, i] - abs(dx) - abs(dy)
    pull_inside(limits, run.trial, run.depth[_AT_TRIAL])
    for i in range(len(run.points)):
        for k in range(2):
            promise += run.slope[i, k] * (run.trial[i, k] - run.points[i, k] - step / 2 * run.direction[i, k])
    return promise


@inner()
def _find_free_directions(limits: Limits, run: Ascent) -> None:
    """Where each turbine may go from the trial, found by a short step uphill that is pulled back inside."""
    step, probes, depth = _PROBE * limits.diameter, run.memory[0, _MEMORY], run.depth[_AT_PROBES]
    for i in range(len(probes)):
        size = math.hypot(run.gradient[i, 0], run.gradient[i, 1]) + 1e-300
        for k in range(2):
            probes[i, k] = run.trial[i, k] + step * run.gradient[i, k] / size
        run.depth[_AT_POINTS, i] = run.depth[_AT_TRIAL, i]
        depth[i] = run.depth[_AT_TRIAL, i] - step
    pull_inside(limits, probes, depth)
    for i in range(len(probes)):
        # A blocked turbine has moved along its edge, or not at all in a corner.
        dx, dy = probes[i, 0] - run.trial[i, 0], probes[i, 1] - run.trial[i, 1]
        size = dx * dx + dy * dy + (1e-7 * step) ** 2
        blocked = depth[i] <= 0
        run.free[i, 0] = dx * dx / size if blocked else 1.0
        run.free[i, 1] = dx * dy / size if blocked else 0.0
        run.free[i, 2] = dy * dy / size if blocked else 1.0


@inner()
def _remember_step(run: Ascent) -> None:
    """Keep the curvature between `points` and `trial`, in the free directions."""
    n, stored = len(run.points), int(run.scalars[_STORED])
    move, fall = run.memory[0, _MEMORY], run.memory[1, _MEMORY]
    for i in range(n):
        for k in range(2):
            move[i, k] = run.trial[i, k] - run.points[i, k]
            fall[i, k] = run.slope[i, k] - run.gradient[i, k]
    project(run.free, move)
    project(run.free, fall)
    curvature, size = dot(move, fall), dot(fall, fall)
    if curvature > 1e-6 * math.sqrt(size * dot(move, move)):
        # Scaled so that move · fall is 1.
        combine(run.memory[0, stored % _MEMORY], 0.0, move, 1 / math.sqrt(curvature))
        combine(run.memory[1, stored % _MEMORY], 0.0, fall, 1 / math.sqrt(curvature))
        run.scalars[_STORED], run.scalars[_SCALE] = stored + 1, curvature / size
    else:  # the slope steepened, so a longer step is safe
        run.scalars[_SCALE] *= 2


@inner()
def _aim(run: Ascent, diameter: float) -> bool:
    """The quasi-Newton direction, by the two-loop recursion (Nocedal 1980). False if there is no slope."""
    direction, scalars, weights = run.direction, run.scalars, run.weights
    copy(run.slope, direction, len(direction))
    project(run.free, direction)
    steepest = longest(direction)
    if steepest * diameter < 1e-12:
        return False
    if scalars[_SCALE] == 0:
        scalars[_SCALE] = _FIRST_MOVE * diameter / steepest
    newest = int(scalars[_STORED])
    oldest = max(newest - _MEMORY, 0)
    for k in range(newest - 1, oldest - 1, -1):
        slot = k % _MEMORY
        weights[slot] = dot(run.memory[0, slot], direction)
        combine(direction, 1.0, run.memory[1, slot], -weights[slot])
    combine(direction, 0.0, direction, scalars[_SCALE])
    for k in range(oldest, newest):
        slot = k % _MEMORY
        combine(direction, 1.0, run.memory[0, slot], weights[slot] - dot(run.memory[1, slot], direction))
    project(run.free, direction)
    scalars[_STEP] = min(1.0, _LONGEST_MOVE * diameter / longest(direction))
    return True
