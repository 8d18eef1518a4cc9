"""A gradient method whose step is linear in the count of turbines: projected L-BFGS.

Turbines on the border slide along it, and every trial is pulled back onto the site, so the boundary always
holds. Spacing is a quadratic penalty, which leaves pairs slightly too close for the caller to settle.

The caller owns the loop, so that Numba and Python can both drive it: `begin`, then evaluate the energy at
`trial` into `gradient` and `advance`, until that returns False. The best layout is then in `points`.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from wfopt_mdao.flow.formula.jit import leaf
from wfopt_mdao.geometry.regions.nearest import signed_distance
from wfopt_mdao.plant.validation import Array

_MEMORY = 12
_WINDOW = 5  # accepted steps over which gain is judged
_FIRST_MOVE, _LONGEST_MOVE, _PROBE = 0.3, 3.0, 1e-3  # rotor diameters
_HOPE = 5.0  # a run is given up when the goal is more than this many windows' gains away
_VALUE, _STEP, _SCALE, _STEPS, _STORED, _FAILURES, _EVALUATIONS = range(7)


class Constraints(NamedTuple):
    """The site and the spacing, in m from the border's origin."""

    pieces: Array
    boxes: Array
    fixed: Array  # (F, 2)
    length: float  # a rotor diameter
    spacing: float  # as measured in `points @ metric`
    metric: tuple[float, float, float]  # xx, xy, yy
    reach: float  # the longest distance that can break the spacing
    stiffness: float  # of the penalty, in one turbine's energy for each m²


class Ascent(NamedTuple):
    points: Array  # (N, 2)
    trial: Array  # (N + F, 2)
    gradient: Array  # at `trial`
    slope: Array  # at `points`, with the penalty
    free: Array  # (N, 3): xx, xy and yy of each turbine's projector onto where it may move
    depth: Array  # (2, N): at least how far inside each turbine is, at `points` and at `trial`
    direction: Array
    moves: Array  # (_MEMORY, N, 2)
    turns: Array  # the changes of slope
    recent: Array  # the last values
    numbers: Array


def new_ascent(limits: Constraints, count: int) -> Ascent:
    def each(*shape: int) -> Array:
        return np.zeros((*shape, count, 2))

    trial = np.vstack([each(), limits.fixed])
    free, depth = np.zeros((count, 3)), np.zeros((2, count))
    return Ascent(
        each(),
        trial,
        each(),
        each(),
        free,
        depth,
        each(),
        each(_MEMORY),
        each(_MEMORY),
        np.zeros(_WINDOW),
        np.zeros(7),
    )


@njit(cache=True, nogil=True, error_model="numpy")
def pull_inside(limits: Constraints, points: Array, depth: Array) -> None:
    """Pull onto the site those points whose `depth` is not above zero, and measure theirs anew.

    One whose depth is minus infinity goes onto the border, also from inside.
    """
    x, y, found, count = np.empty(len(depth)), np.empty(len(depth)), np.empty((4, len(depth))), 0
    for i in range(len(depth)):
        x[count], y[count] = points[i, 0], points[i, 1]
        count += depth[i] <= 0
    signed_distance(limits.pieces, limits.boxes, x[:count], y[:count], found)
    count = 0
    for i in range(len(depth)):
        if depth[i] <= 0:
            outside = found[0, count] if depth[i] == -math.inf else max(found[0, count], 0.0)
            points[i, 0] -= outside * found[1, count]
            points[i, 1] -= outside * found[2, count]
            depth[i] = outside - found[0, count]
            count += 1


@leaf()
def in_metric(limits: Constraints, dx: float, dy: float) -> tuple[float, float]:
    xx, xy, yy = limits.metric
    return xx * dx + xy * dy, xy * dx + yy * dy


@leaf()
def spacing_penalty(limits: Constraints, points: Array, gradient: Array) -> float:
    """The penalty on close pairs. Its gradient is taken from `gradient` (N, 2)."""
    total, least = 0.0, limits.spacing
    for i in range(len(gradient)):
        for j in range(i + 1, len(points)):
            dx, dy = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
            if dx * dx + dy * dy < limits.reach**2:
                dx, dy = in_metric(limits, dx + 1e-9 * (dx == 0), dy)  # two on one spot part too
                apart = min(math.sqrt(dx * dx + dy * dy), least)
                total += limits.stiffness / 2 * (least - apart) ** 2
                push = limits.stiffness * (least - apart) / apart
                dx, dy = in_metric(limits, dx, dy)
                gradient[i, 0] += push * dx
                gradient[i, 1] += push * dy
                if j < len(gradient):
                    gradient[j, 0] -= push * dx
                    gradient[j, 1] -= push * dy
    return total


@leaf()
def copy(source: Array, target: Array, count: int) -> None:
    for i in range(count):
        target[i, 0], target[i, 1] = source[i, 0], source[i, 1]


@njit(cache=True, nogil=True, error_model="numpy")
def begin(limits: Constraints, run: Ascent, points: Array) -> None:
    copy(points, run.trial, len(run.points))
    run.depth.fill(0.0)
    run.numbers.fill(0.0)
    pull_inside(limits, run.trial, run.depth[1])


@njit(cache=True, nogil=True, error_model="numpy")
def advance(
    limits: Constraints, run: Ascent, energy: float, tolerance: float, most: float, goal: float
) -> bool:
    """Take the energy at `trial`, and set the next trial.

    Ends when the last steps gained less than `tolerance`, or too little to reach `goal`, or after `most`
    evaluations.
    """
    numbers = run.numbers
    value = energy - spacing_penalty(limits, run.trial, run.gradient)
    numbers[_EVALUATIONS] += 1
    steps = int(numbers[_STEPS])
    if steps == 0 or value > numbers[_VALUE]:
        gain = value - run.recent[steps % _WINDOW] if steps >= _WINDOW else math.inf
        run.recent[steps % _WINDOW] = numbers[_VALUE] = value
        numbers[_STEPS], numbers[_FAILURES] = steps + 1, 0
        _accept(limits, run, steps > 0)
        if gain < tolerance or value + _HOPE * gain < goal or not _aim(limits, run):
            return False
    else:
        numbers[_FAILURES] += 1
        numbers[_STEP] *= 0.3
        if numbers[_FAILURES] == 3:  # the memory misleads, as after a turbine has turned a corner
            numbers[_STORED] = 0
            _aim(limits, run)
        elif numbers[_FAILURES] > 8:
            return False
    for _ in range(6):  # shorten a step that the border has bent downhill, without spending an evaluation
        if _try(limits, run) > 0:
            break
        numbers[_STEP] *= 0.5
    return numbers[_EVALUATIONS] < most


@njit(cache=True, nogil=True, error_model="numpy")
def _try(limits: Constraints, run: Ascent) -> float:
    """Set the trial. Returns the gain that the slope promises there, less half the straight step's."""
    step, promise = run.numbers[_STEP], 0.0
    for i in range(len(run.points)):
        dx, dy = step * run.direction[i, 0], step * run.direction[i, 1]
        run.trial[i, 0], run.trial[i, 1] = run.points[i, 0] + dx, run.points[i, 1] + dy
        blocked = run.free[i, 0] + run.free[i, 2] < 2
        run.depth[1, i] = -math.inf if blocked else run.depth[0, i] - abs(dx) - abs(dy)
    pull_inside(limits, run.trial, run.depth[1])
    for i in range(len(run.points)):
        for k in range(2):
            promise += run.slope[i, k] * (run.trial[i, k] - run.points[i, k] - step / 2 * run.direction[i, k])
    return promise


@leaf()
def value_of(run: Ascent) -> float:
    """The energy at `points`, less the penalty."""
    return run.numbers[_VALUE]


@njit(cache=True, nogil=True, error_model="numpy")
def _accept(limits: Constraints, run: Ascent, learn: bool) -> None:
    """Move to the trial, find where each turbine may go from there, and remember the curvature."""
    n, step = len(run.points), _PROBE * limits.length
    probes, depth = np.empty((n, 2)), np.empty(n)
    for i in range(n):
        size = math.hypot(run.gradient[i, 0], run.gradient[i, 1]) + 1e-300
        for k in range(2):
            probes[i, k] = run.trial[i, k] + step * run.gradient[i, k] / size
        run.depth[0, i] = run.depth[1, i]
        depth[i] = run.depth[1, i] - step
    pull_inside(limits, probes, depth)
    for i in range(n):
        # Uphill and pulled back, a blocked turbine has moved along its edge, or not at all in a corner.
        dx, dy = probes[i, 0] - run.trial[i, 0], probes[i, 1] - run.trial[i, 1]
        size = dx * dx + dy * dy + (1e-7 * step) ** 2
        blocked = depth[i] <= 0
        run.free[i, 0] = dx * dx / size if blocked else 1.0
        run.free[i, 1] = dx * dy / size if blocked else 0.0
        run.free[i, 2] = dy * dy / size if blocked else 1.0
    if learn:
        stored = int(run.numbers[_STORED])
        move, turn = np.empty((n, 2)), np.empty((n, 2))
        for i in range(n):
            for k in range(2):
                move[i, k], turn[i, k] = (
                    run.trial[i, k] - run.points[i, k],
                    run.slope[i, k] - run.gradient[i, k],
                )
        _project(run.free, move)
        _project(run.free, turn)
        curvature, size = _dot(move, turn), _dot(turn, turn)
        if curvature > 1e-6 * math.sqrt(size * _dot(move, move)):
            _mix(move, 0.0, move, 1 / math.sqrt(curvature))  # so that move · turn is 1
            _mix(turn, 0.0, turn, 1 / math.sqrt(curvature))
            copy(move, run.moves[stored % _MEMORY], n)
            copy(turn, run.turns[stored % _MEMORY], n)
            run.numbers[_STORED], run.numbers[_SCALE] = stored + 1, curvature / size
        else:  # the slope steepened, so a longer step is safe
            run.numbers[_SCALE] *= 2
    copy(run.trial, run.points, n)
    copy(run.gradient, run.slope, n)


@njit(cache=True, nogil=True, error_model="numpy")
def _aim(limits: Constraints, run: Ascent) -> bool:
    """The quasi-Newton direction, by the two-loop recursion (Nocedal 1980). False if there is no slope."""
    direction, numbers, weights = run.direction, run.numbers, np.empty(_MEMORY)
    copy(run.slope, direction, len(direction))
    _project(run.free, direction)
    if _longest(direction) * limits.length < 1e-12:
        return False
    if numbers[_SCALE] == 0:
        numbers[_SCALE] = _FIRST_MOVE * limits.length / _longest(direction)
    newest = int(numbers[_STORED])
    oldest = max(newest - _MEMORY, 0)
    for k in range(newest - 1, oldest - 1, -1):
        weights[k % _MEMORY] = _dot(run.moves[k % _MEMORY], direction)
        _mix(direction, 1.0, run.turns[k % _MEMORY], -weights[k % _MEMORY])
    _mix(direction, 0.0, direction, numbers[_SCALE])
    for k in range(oldest, newest):
        _mix(
            direction,
            1.0,
            run.moves[k % _MEMORY],
            weights[k % _MEMORY] - _dot(run.turns[k % _MEMORY], direction),
        )
    _project(run.free, direction)
    numbers[_STEP] = min(1.0, _LONGEST_MOVE * limits.length / _longest(direction))
    return True


@leaf()
def _project(free: Array, vectors: Array) -> None:
    for i in range(len(vectors)):
        x, y = vectors[i, 0], vectors[i, 1]
        vectors[i, 0], vectors[i, 1] = free[i, 0] * x + free[i, 1] * y, free[i, 1] * x + free[i, 2] * y


@leaf(fastmath={"reassoc", "contract"})
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i, 0] * b[i, 0] + a[i, 1] * b[i, 1]
    return total


@leaf()
def _mix(target: Array, keep: float, source: Array, add: float) -> None:
    for i in range(len(target)):
        target[i, 0] = keep * target[i, 0] + add * source[i, 0]
        target[i, 1] = keep * target[i, 1] + add * source[i, 1]


@leaf()
def _longest(vectors: Array) -> float:
    most = 0.0
    for i in range(len(vectors)):
        most = max(most, vectors[i, 0] ** 2 + vectors[i, 1] ** 2)
    return math.sqrt(most)
