"""The frozen-thrust flow in Numba. The lanes of a vector are neighbouring wind axes.

Points are (M, 2) in m near the origin: the case's own turbines, then the fixed ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.machine import LANES
from wfopt_mdao.formula.records import aligned, call
from wfopt_mdao.jit import entry, inner

SLOTS = (
    *("x", "y", "counted", "energy", "d x", "d y", "total1", "total2", "d total1", "d total2"),
    *("down", "across", "d down", "d across", "depth1", "depth2", "slope1", "slope2", "bend1", "bend2"),
    *("left", "intensity", "d left", "d intensity", "spare"),
)
SHARED = ("sine", "cosine", "row1", "row2")
STEPS = ("place", "cast", "harvest", "uncast", "unplace", "feel", "bend", "turn", "unturn", "hurt")


def _indices(among: tuple[str, ...], *names: str) -> NDArray[np.int64]:
    """As NumPy's integers, since Numba compiles a callee anew for each plain one that it is given."""
    return np.array([among.index(name) for name in names])


_X, _Y, _COUNTED, _ENERGY, _DX, _DY = _indices(SLOTS, "x", "y", "counted", "energy", "d x", "d y")
_TOTAL, _D_TOTAL = _indices(SLOTS, "total1", "d total1")  # the second of each comes next
_PLACE, _CAST, _HARVEST, _UNCAST, _UNPLACE = _indices(STEPS, "place", "cast", "harvest", "uncast", "unplace")
_FEEL, _BEND, _TURN, _UNTURN, _HURT = _indices(STEPS, "feel", "bend", "turn", "unturn", "hurt")
_WIDTH = len(SLOTS)


class Frozen(NamedTuple):
    """What the kernel reads."""

    functions: NDArray[np.int64]  # (vectors, STEPS): the addresses of `frozen.steps`
    shared: Array  # (vectors, SHARED, LANES)
    cones: Array  # (vectors, 4): sine, cosine, a, b
    own: int  # the count of the case's own turbines
    traits: NDArray[np.bool_]  # (vectors, 3): is it ordered, and does each total take the greatest
    base: NDArray[np.float32]  # (vectors, columns, rows, 2, LANES): the totals of far farms' wakes, if any
    corner: tuple[float, float, float]  # of that grid: its west, its south, and its cell


class Scratch(NamedTuple):
    """One thread's memory."""

    records: Array  # one for each turbine, and the last for a spot on trial
    everyone: NDArray[np.int32]
    targets: NDArray[np.int32]
    starts: NDArray[np.int64]
    order: NDArray[np.int32]  # the turbine of each rank, by which the next two go
    down: Array
    across: Array


def scratch(turbines: int) -> Scratch:
    records = aligned(turbines + 1, _WIDTH, LANES)
    records[:] = 0.0
    targets = np.empty(turbines * (turbines + 1) // 2 + 1, np.int32)
    everyone, starts = np.arange(turbines + 1, dtype=np.int32), np.zeros(turbines + 1, np.int64)
    return Scratch(
        records, everyone, targets, starts, everyone.copy(), np.empty(turbines), np.empty(turbines)
    )


@inner(forceinline=True)
def _run(
    flow: Frozen, memory: Scratch, function: int, vector: int, own: int, listed: Any, count: int
) -> None:
    """Call a function for one turbine, and the `count` that are listed at an address."""
    records = np.int64(memory.records.ctypes.data)
    shared = np.int64(flow.shared.ctypes.data) + vector * flow.shared.strides[0]
    call(
        (
            flow.functions[vector, function],
            records + own * 8 * _WIDTH * LANES,
            records,
            shared,
            0,
            listed,
            count,
        )
    )


@inner(forceinline=True)
def _enter(records: Array, index: int, x: float, y: float, counted: bool) -> None:
    """Start a turbine's record. The energy of a fixed turbine is not `counted`."""
    for lane in range(LANES):
        records[index, _X, lane], records[index, _Y, lane] = x, y
        records[index, _COUNTED, lane] = counted
        records[index, _ENERGY, lane] = records[index, _DX, lane] = records[index, _DY, lane] = 0.0


@inner(forceinline=True)
def _sum(records: Array, index: int, slot: int) -> float:
    total = 0.0
    for lane in range(LANES):
        total += records[index, slot, lane]
    return total


@inner(forceinline=True)
def _in_cone(
    flow: Frozen, memory: Scratch, vector: int, x: float, y: float, low: int, high: int, end: int
) -> Any:
    """Append to the targets the ranks from `low` to `high` that share a wake with a point."""
    sine, cosine = flow.cones[vector, 0], flow.cones[vector, 1]
    a, b = flow.cones[vector, 2], flow.cones[vector, 3]
    down, across = x * sine + y * cosine, x * cosine - y * sine
    targets, order, downs, acrosses = memory.targets, memory.order, memory.down, memory.across
    at = np.uint64(end)
    for j in range(np.uint64(low), np.uint64(high)):  # unsigned, which spares the check for a negative index
        targets[at] = order[j]
        at += np.uint64(abs(acrosses[j] - across) < a + b * abs(downs[j] - down))
    return np.int64(at)


@entry(from_python=False)
def _from_afar(flow: Frozen, records: Array, vector: int, index: int, is_adjoint: bool) -> None:
    """Start a turbine's totals from those of the far farms; or else pass their slopes on to its position."""
    (west, south, cell), base = flow.corner, flow.base
    u = min(max((records[index, _X, 0] - west) / cell, 0.0), base.shape[1] - 1.000001)
    v = min(max((records[index, _Y, 0] - south) / cell, 0.0), base.shape[2] - 1.000001)
    i, j = np.uint64(u), np.uint64(v)
    u, v, right, up = u - i, v - j, i + np.uint64(1), j + np.uint64(1)
    for k in range(2):
        for lane in range(LANES):
            a, b = base[vector, i, j, k, lane], base[vector, right, j, k, lane]
            c, d = base[vector, i, up, k, lane], base[vector, right, up, k, lane]
            low, high = a + u * (b - a), c + u * (d - c)
            total = low + v * (high - low)
            if not is_adjoint:
                records[index, _TOTAL + k, lane] = total
            elif not flow.traits[vector, 1 + k] or total >= 0.999999 * records[index, _TOTAL + k, lane]:
                weight = records[index, _D_TOTAL + k, lane] / cell
                records[index, _DX, lane] += weight * (b - a + v * (d - c - b + a))
                records[index, _DY, lane] += weight * (high - low)


@entry(from_python=False)
def _merge(flow: Frozen, memory: Scratch, vector: int, points: Array, own: int) -> None:
    """Every turbine's merged wakes and energy, along one vector of axes."""
    m = len(points)
    starts = memory.starts
    order = memory.order
    down = memory.down
    is_ordered = flow.traits[vector, 0]
    everyone, targets = np.int64(memory.everyone.ctypes.data), np.int64(memory.targets.ctypes.data)
    sine, cosine = flow.cones[vector, 0], flow.cones[vector, 1]
    for rank in range(m):  # by insertion, from the last vector's order, which is nearly right
        i, at = order[rank] if is_ordered and vector else rank, rank
        upwind = points[i, 0] * sine + points[i, 1] * cosine
        while is_ordered and at > 0 and down[at - 1] < upwind:
            order[at], down[at] = order[at - 1], down[at - 1]
            at -= 1
        order[at], down[at] = i, upwind
    for rank in range(m):
        memory.across[rank] = points[order[rank], 0] * cosine - points[order[rank], 1] * sine
    _run(flow, memory, _PLACE, vector, 0, everyone, m)
    for i in range(own if len(flow.base) else 0):
        _from_afar(flow, memory.records, vector, i, np.False_)
    for rank in range(m if is_ordered else own):
        i, first = order[rank], starts[rank]
        starts[rank + 1] = _in_cone(flow, memory, vector, points[i, 0], points[i, 1], rank + 1, m, first)
        if is_ordered:
            _run(flow, memory, _TURN, vector, i, everyone, 1)
        _run(flow, memory, _CAST, vector, i, targets + 4 * first, starts[rank + 1] - first)
    _run(flow, memory, _HARVEST, vector, 0, everyone, m)


@entry()
def energy(flow: Frozen, memory: Scratch, points: Array, gradient: Array) -> float:
    """The own turbines' energy. Fills `gradient` (N, 2), unless that is empty."""
    records, starts, own = memory.records, memory.starts, flow.own
    everyone, targets = np.int64(memory.everyone.ctypes.data), np.int64(memory.targets.ctypes.data)
    for i in range(len(points)):
        _enter(records, i, points[i, 0], points[i, 1], i < own)
    for vector in range(len(flow.cones)):
        _merge(flow, memory, vector, points, own)
        if not len(gradient):
            continue
        is_ordered = flow.traits[vector, 0]
        for step in range(len(points) if is_ordered else own):
            rank = len(points) - 1 - step if is_ordered else step
            i, first = memory.order[rank], starts[rank]
            _run(flow, memory, _UNCAST, vector, i, targets + 4 * first, starts[rank + 1] - first)
            if is_ordered:
                _run(flow, memory, _UNTURN, vector, i, everyone, 1)
        _run(flow, memory, _UNPLACE, vector, 0, everyone, own)
        for i in range(own if len(flow.base) else 0):
            _from_afar(flow, records, vector, i, np.True_)
    for i in range(len(gradient)):
        gradient[i, 0], gradient[i, 1] = _sum(records, i, _DX), _sum(records, i, _DY)
    total = 0.0
    for i in range(own):
        total += _sum(records, i, _ENERGY)
    return total


@entry()
def gains(flow: Frozen, memory: Scratch, points: Array, own: int, spots: Array, gain: Array) -> None:
    """Fill `gain` with what a turbine on each spot would add to `points`, of which `own` count."""
    probe(flow, memory, points, own, spots, gain, flow.base[:0])


@entry()
def probe(
    flow: Frozen, memory: Scratch, points: Array, own: int, spots: Array, gain: Array, totals: Any
) -> None:
    """As `gains`.

    Unless `totals` (vectors, spots, 1, 2, LANES) is empty, it gets the spots' totals instead.
    """
    records, trial = memory.records, len(memory.records) - 1
    everyone, targets = np.int64(memory.everyone.ctypes.data), np.int64(memory.targets.ctypes.data)
    alone = everyone + 4 * trial
    for i in range(len(points)):
        _enter(records, i, points[i, 0], points[i, 1], i < own)
    for k in range(len(spots)):
        gain[k] = 0.0
    for vector in range(len(flow.cones)):
        _merge(flow, memory, vector, points, own)
        _run(flow, memory, _BEND, vector, 0, everyone, len(points))
        for k in range(len(spots)):
            _enter(records, trial, spots[k, 0], spots[k, 1], True)
            _run(flow, memory, _PLACE, vector, 0, alone, 1)
            if len(flow.base):
                _from_afar(flow, records, vector, trial, np.False_)
            count = _in_cone(flow, memory, vector, spots[k, 0], spots[k, 1], 0, len(points), 0)
            upwind = count
            if flow.traits[vector, 0]:  # those upwind are listed first
                here = spots[k, 0] * flow.cones[vector, 0] + spots[k, 1] * flow.cones[vector, 1]
                while upwind and _upwind(flow, vector, points, memory.targets[upwind - 1]) < here:
                    upwind -= 1
            _run(flow, memory, _FEEL, vector, trial, targets, upwind)
            if len(totals):
                for lane in range(2 * LANES):
                    totals[vector, k, 0, lane // LANES, lane % LANES] = records[
                        trial, _TOTAL + lane // LANES, lane % LANES
                    ]
                continue
            if upwind < count:
                _run(flow, memory, _TURN, vector, trial, everyone, 1)
                _run(flow, memory, _HURT, vector, trial, targets + 4 * upwind, count - upwind)
            _run(flow, memory, _HARVEST, vector, 0, alone, 1)
            gain[k] += _sum(records, trial, _ENERGY)


@inner(forceinline=True)
def _upwind(flow: Frozen, vector: int, points: Array, index: Any) -> float:
    return points[index, 0] * flow.cones[vector, 0] + points[index, 1] * flow.cones[vector, 1]
