"""The frozen-thrust flow in Numba. The lanes of a vector are neighbouring wind axes.

Points are (M, 2) in m near the origin: the case's own turbines, then the fixed ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.formula.machine import LANES
from wfopt_mdao.formula.records import aligned, call
from wfopt_mdao.jit import entry, inner
from wfopt_mdao.plant.validation import Array

SLOTS = (
    *("x", "y", "counted", "energy", "d x", "d y", "down", "across", "total+", "total-"),
    *("d total+", "d total-", "d down", "d across", "depth+", "depth-", "slope+", "slope-", "bend+", "bend-"),
)
SHARED = ("sine", "cosine", "row+", "row-")
# NumPy's integers, since Numba compiles a callee anew for each plain one that it is given.
_X, _Y, _COUNTED, _ENERGY, _DX, _DY = np.arange(6)
_PLACE, _CAST, _HARVEST, _UNCAST, _UNPLACE, _PROBE, _BEND = np.arange(7)
_WIDTH = len(SLOTS)


class Frozen(NamedTuple):
    """What the kernel reads."""

    functions: NDArray[np.int64]  # the addresses of `FrozenSteps`
    shared: Array  # (vectors, SHARED, LANES)
    cones: Array  # (vectors, 4): sine, cosine, a, b
    own: int  # the count of the case's own turbines


class Scratch(NamedTuple):
    """One thread's memory."""

    records: Array  # one for each turbine, and the last for a spot on trial
    everyone: NDArray[np.int32]
    targets: NDArray[np.int32]
    starts: NDArray[np.int64]
    down: Array
    across: Array


def scratch(turbines: int) -> Scratch:
    records = aligned(turbines + 1, _WIDTH, LANES)
    records[:] = 0.0
    targets = np.empty(turbines * (turbines + 1) // 2 + 1, np.int32)
    everyone, starts = np.arange(turbines + 1, dtype=np.int32), np.zeros(turbines + 1, np.int64)
    return Scratch(records, everyone, targets, starts, np.empty(turbines), np.empty(turbines))


@inner(forceinline=True)
def _run(
    flow: Frozen, memory: Scratch, function: int, vector: int, own: int, listed: Any, count: int
) -> None:
    """Call a function for one turbine, and the `count` that are listed at an address."""
    records = np.int64(memory.records.ctypes.data)
    shared = np.int64(flow.shared.ctypes.data) + vector * flow.shared.strides[0]
    call((flow.functions[function], records + own * 8 * _WIDTH * LANES, records, shared, 0, listed, count))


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
    """Append to the targets the turbines from `low` to `high` that share a wake with a point."""
    sine, cosine = flow.cones[vector, 0], flow.cones[vector, 1]
    a, b = flow.cones[vector, 2], flow.cones[vector, 3]
    down, across = x * sine + y * cosine, x * cosine - y * sine
    targets, downs, acrosses = memory.targets, memory.down, memory.across
    at = np.uint64(end)
    for j in range(np.uint64(low), np.uint64(high)):  # unsigned, which spares the check for a negative index
        targets[at] = j
        at += np.uint64(abs(acrosses[j] - across) < a + b * abs(downs[j] - down))
    return np.int64(at)


@inner()
def _merge(flow: Frozen, memory: Scratch, vector: int, points: Array, own: int) -> None:
    """Every turbine's merged wakes and energy, along one vector of axes."""
    m, starts = len(points), memory.starts
    everyone, targets = np.int64(memory.everyone.ctypes.data), np.int64(memory.targets.ctypes.data)
    sine, cosine = flow.cones[vector, 0], flow.cones[vector, 1]
    for i in range(m):
        memory.down[i] = points[i, 0] * sine + points[i, 1] * cosine
        memory.across[i] = points[i, 0] * cosine - points[i, 1] * sine
    _run(flow, memory, _PLACE, vector, 0, everyone, m)
    for i in range(own):
        starts[i + 1] = _in_cone(flow, memory, vector, points[i, 0], points[i, 1], i + 1, m, starts[i])
        _run(flow, memory, _CAST, vector, i, targets + 4 * starts[i], starts[i + 1] - starts[i])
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
        if len(gradient):
            for i in range(own):
                _run(flow, memory, _UNCAST, vector, i, targets + 4 * starts[i], starts[i + 1] - starts[i])
            _run(flow, memory, _UNPLACE, vector, 0, everyone, own)
    for i in range(len(gradient)):
        gradient[i, 0], gradient[i, 1] = _sum(records, i, _DX), _sum(records, i, _DY)
    total = 0.0
    for i in range(own):
        total += _sum(records, i, _ENERGY)
    return total


@entry()
def gains(flow: Frozen, memory: Scratch, points: Array, own: int, spots: Array, gain: Array) -> None:
    """Fill `gain` with what a turbine on each spot would add to `points`, of which `own` count."""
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
            count = _in_cone(flow, memory, vector, spots[k, 0], spots[k, 1], 0, len(points), 0)
            _run(flow, memory, _PROBE, vector, trial, targets, count)
            _run(flow, memory, _HARVEST, vector, 0, alone, 1)
            gain[k] += _sum(records, trial, _ENERGY)
