"""Adding, dropping and swapping turbines in Numba, each scored by the wakes that it changes.

A choice is a set of candidates, its `members`, that have a turbine.
A move is a pair of candidates, (old, new). Without an old one it adds, and without a new one it drops.
A choice's value is its energy less its candidates' costs, in the unit of `flow.candidates.kernel`.
Constants are passed as NumPy scalars, since Numba would compile a function anew for each literal.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.candidates.kernel import Wakes, joined, pair_kind, root, share_at
from wfopt_mdao.jit import entry, inner
from wfopt_mdao.optimization.study.crowding import Crowding, load_at, load_from, overload

Indices = NDArray[np.int64]
NONE = -1
_OVERLOAD = 2.0  # for each rotor diameter by which a sum is broken; far more than that gains
_SHIFT, _JUMP, _ADD = 0.55, 0.7, 0.95  # cumulative odds; the rest drop. Most adds find their spot blocked.


class ChoiceProblem(NamedTuple):
    """What stays the same throughout a search."""

    wakes: Wakes
    spaced: Array  # (2, M), the points in the spacing's metric
    spacing: float
    neighbours: Indices  # (M, some), the nearest candidates
    cost: Array  # (M)
    least: int
    most: int
    loads: Array  # (M, K); each summed over the turbines, in rotor diameters
    limits: Array  # (K)
    points: Array  # (M, 2)
    ambient: Array  # (M, rows of `crowding`)
    crowding: Crowding


class Choice(NamedTuple):
    """The turbines now placed, in the first `size[0]` rows, and room to work in."""

    size: Indices
    members: Indices
    totals: Array  # (most, directions)
    shares: Array  # (most, directions), of the unwaked energy
    blocks: Indices  # (M), how many turbines are too close to each candidate, or on it
    blockers: Indices  # (M), the sum of their candidates: where there is one, it says which
    change: Array  # (directions), zero between uses
    touched: Indices
    arriving: Array  # (directions), the new turbine's totals
    excess: Array  # (K), of the loads' sums over their limits
    crowded: Array  # (most, rows of the crowding): each turbine's sums


def empty_choice(problem: ChoiceProblem) -> Choice:
    candidates, directions = problem.wakes.base.shape
    members, blocks, blockers = (np.zeros(size, np.int64) for size in (problem.most, candidates, candidates))
    totals, shares = np.zeros((2, problem.most, directions))
    change, arriving = np.zeros((2, directions))
    touched = np.zeros(2 * directions, np.int64)
    return Choice(
        np.zeros(1, np.int64),
        members,
        totals,
        shares,
        blocks,
        blockers,
        change,
        touched,
        arriving,
        -problem.limits,
        np.zeros((problem.most + 1, problem.ambient.shape[1])),
    )


@entry(inlined=True)
def allowed(problem: ChoiceProblem, choice: Choice, old: Any, new: int) -> bool:
    """Whether a move keeps the spacing, and the count within its bounds. `old` must be a member."""
    if new == NONE:
        return old != NONE and choice.size[0] > problem.least
    if old == NONE:
        return choice.blocks[new] == 0 and choice.size[0] < problem.most
    return new != old and (
        choice.blocks[new] == 0 or (choice.blocks[new] == 1 and choice.blockers[new] == old)
    )


@inner(inline="always")
def _gather(wakes: Wakes, choice: Choice, kind: int, sign: float, touched: int) -> int:
    for at in range(wakes.starts[kind], wakes.starts[kind + 1]):
        choice.change[wakes.directions[at]] += sign * wakes.terms[at]
        choice.touched[np.uint64(touched)] = wakes.directions[at]
        touched += 1
    return touched


@inner()
def _gather_greatest(wakes: Wakes, choice: Choice, row: int, old: Any, new: int) -> int:
    """A greatest term cannot be taken away again, so the row's totals are found anew."""
    target, change = choice.members[row], choice.change
    for way in range(len(change)):
        change[way], choice.touched[way] = wakes.base[target, way], way
    for other in range(choice.size[0] + 1):
        source = choice.members[other] if other < choice.size[0] else new
        if source not in (NONE, old, target):
            kind = pair_kind(wakes, source, target)
            for at in range(wakes.starts[kind], wakes.starts[kind + 1]):
                to = wakes.directions[at]
                change[to] = joined(wakes, to, change[to], wakes.terms[at])
    for way in range(len(change)):
        change[way] -= choice.totals[row, way]
    return len(change)


@inner()
def _block(problem: ChoiceProblem, choice: Choice, member: int, sign: Any) -> None:
    x, y = problem.spaced[0, member], problem.spaced[1, member]
    for j in range(len(choice.blocks)):
        close = (problem.spaced[0, j] - x) ** 2 + (problem.spaced[1, j] - y) ** 2 < problem.spacing**2
        choice.blocks[j] += sign * close
        choice.blockers[j] += sign * member * close


@inner()
def _more_crowded(
    problem: ChoiceProblem, choice: Choice, old: Any, new: int, vacant: int, make: Any
) -> float:
    """What a move adds to the turbines' overloads."""
    crowding = problem.crowding
    points = problem.points
    sums = choice.crowded
    count = choice.size[0]
    rise = 0.0
    for k in range(sums.shape[1]):
        x, y, ambient, arriving = points[new, 0], points[new, 1], problem.ambient[new, k], 0.0
        if new != NONE:
            arriving = load_at(crowding, k, ambient, x, y, points, np.int64(0), new)
        for row in range(count):
            member, total = choice.members[row], 0.0
            if member != old:
                here = problem.ambient[member, k]
                dx = points[member, 0]
                dy = points[member, 1]
                total = sums[row, k]
                if old != NONE:
                    total -= load_from(crowding, k, here, points[old, 0] - dx, points[old, 1] - dy)
                if new != NONE:
                    total += load_from(crowding, k, here, x - dx, y - dy)
                    arriving += load_from(crowding, k, ambient, dx - x, dy - y)
            rise += overload(crowding, total)[0] - overload(crowding, sums[row, k])[0]
            if make:
                sums[row, k] = total
        rise += overload(crowding, arriving)[0]
        if make:
            sums[vacant, k] = arriving if new != NONE else sums[count - 1, k]
    return rise


@entry(inlined=True)
def gain_of(problem: ChoiceProblem, choice: Choice, old: Any, new: int, make: Any) -> float:
    """What an allowed move adds to the value. With `make`, it is also made."""
    wakes, totals, shares, arriving = problem.wakes, choice.totals, choice.shares, choice.arriving
    count, gain = choice.size[0], 0.0
    vacant = count  # the row that the new turbine takes
    for k in range(len(arriving) if new != NONE else 0):
        arriving[k] = wakes.base[new, k]
    for row in range(count):
        member, touched, part = choice.members[row], 0, 0.0
        if member == old:
            vacant = row
            for k in range(len(arriving)):
                part -= shares[row, k]
        else:
            if old != NONE:
                touched = _gather(wakes, choice, pair_kind(wakes, old, member), -1.0, touched)
            if new != NONE:
                kind = pair_kind(wakes, new, member)
                touched = _gather(wakes, choice, kind, 1.0, touched)
                for at in range(wakes.starts[kind ^ 1], wakes.starts[(kind ^ 1) + 1]):
                    to = wakes.directions[at]
                    arriving[to] = joined(wakes, to, arriving[to], wakes.terms[at])
            if touched and wakes.any_greatest:
                touched = _gather_greatest(wakes, choice, row, old, new)
        for touch in range(touched):
            way = np.uint64(choice.touched[touch])
            if choice.change[way] != 0:  # both wakes may have listed it
                total, choice.change[way] = totals[row, way] + choice.change[way], 0.0
                share = share_at(wakes, way, root(wakes, way, total))[0]
                part += share - shares[row, way]
                if make:
                    totals[row, way], shares[row, way] = total, share
        gain += wakes.free[member] * part
    for k in range(len(arriving) if new != NONE else 0):
        share = share_at(wakes, k, root(wakes, k, arriving[k]))[0]
        gain += wakes.free[new] * share
        if make:
            totals[vacant, k], shares[vacant, k] = arriving[k], share
    for k in range(len(choice.excess)):
        excess = (
            choice.excess[k] + problem.loads[new, k] * (new != NONE) - problem.loads[old, k] * (old != NONE)
        )
        gain -= _OVERLOAD * (max(excess, 0.0) - max(choice.excess[k], 0.0))
        if make:
            choice.excess[k] = excess
    gain -= _OVERLOAD * _more_crowded(problem, choice, old, new, vacant, make)
    if make:
        choice.size[0] += np.int64(new != NONE) - np.int64(old != NONE)
        if old != NONE:
            _block(problem, choice, old, np.int64(-1))
        if new != NONE:
            _block(problem, choice, new, np.int64(1))
            choice.members[vacant] = new
        else:  # the last row fills the gap
            choice.members[vacant] = choice.members[count - 1]
            for k in range(len(arriving)):
                totals[vacant, k], shares[vacant, k] = totals[count - 1, k], shares[count - 1, k]
    return gain + (problem.cost[old] if old != NONE else 0.0) - (problem.cost[new] if new != NONE else 0.0)


@entry()
def fill(problem: ChoiceProblem, choice: Choice, wanted: Indices, until: int) -> float:
    """Add each of `wanted` that is allowed, in turn, until there are so many. Returns the gain."""
    gain, old = 0.0, np.int64(NONE)
    for new in wanted:
        if choice.size[0] < until and allowed(problem, choice, old, new):
            gain += gain_of(problem, choice, old, new, np.bool_(True))
    return gain


@entry()
def score_moves(problem: ChoiceProblem, choice: Choice, moves: Indices, gains: Array) -> None:
    """Fill `gains` for the rows of `moves`; one that is not allowed gets minus infinity."""
    for row in range(len(moves)):
        old, new = moves[row, 0], moves[row, 1]
        gains[row] = (
            gain_of(problem, choice, old, new, np.bool_(False))
            if allowed(problem, choice, old, new)
            else -math.inf
        )


@entry()
def anneal(
    problem: ChoiceProblem,
    choice: Choice,
    draws: Array,
    temperature: float,
    values: Array,
    best: Indices,
    stop: NDArray,
) -> None:
    """Try one move for each row of `draws` (four uniform numbers), at the temperature `temperature`.

    `values` holds the present value and the best one with enough turbines. `best` holds the members of
    that, then NONE. While turbines are too few, any that fits is added.
    """
    candidates, near = problem.neighbours.shape
    for step in range(len(draws)):
        if stop[0]:
            return
        way, count = draws[step, 0], choice.size[0]
        old = choice.members[int(draws[step, 1] * count)] if count else NONE
        new = int(draws[step, 2] * candidates)
        if way < _SHIFT and count:
            new = problem.neighbours[old, int(draws[step, 2] * near)]
        elif way >= _ADD:
            new = NONE
        elif way >= _JUMP and count < problem.most:
            old = NONE
        if not allowed(problem, choice, old, new):
            continue
        needed = old == NONE and count < problem.least
        if needed or gain_of(problem, choice, old, new, np.bool_(False)) > temperature * math.log(
            1 - draws[step, 3]
        ):
            values[0] += gain_of(problem, choice, old, new, np.bool_(True))
            if values[0] > values[1] and choice.size[0] >= problem.least:
                values[1] = values[0]
                for row in range(len(best)):
                    best[row] = choice.members[row] if row < choice.size[0] else NONE
