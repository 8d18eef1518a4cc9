"""The walk through the farm, in Numba. It knows no physics: it calls a `Program`'s functions by address.

Conditions of one direction form a group. They share the turbines' order and each wake's list of targets,
and fill the lanes of up to `DEPTH` vectors, whose independent work the processor overlaps.

In a measured series no two directions need be equal, so a group may also hold directions that are close.
This is exact: each lane has its own geometry, the group is cut where two turbines that are near enough to
feel each other change order, and the lists of targets are widened by as much as the swing of the wind can
move a turbine.
"""

import math

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.sweep.job import Chunks, Indices, Memory, SweepJob
from wfopt_mdao.flow.sweep.program import (
    ADJOINT,
    CAST,
    DEPTH,
    DERIVATIVE,
    KERNEL_SLOTS,
    START,
    TANGENT,
    TURN,
    VALUE,
)
from wfopt_mdao.flow.sweep.threads import take_next
from wfopt_mdao.flow.wake_model import ABREAST
from wfopt_mdao.formula.machine import LANES
from wfopt_mdao.formula.records import call
from wfopt_mdao.jit import entry, inner

_GROUP = DEPTH * LANES  # lanes in a slot
_REAL, _INDEX = 8, 4  # bytes of a lane, and of a listed turbine
_SPARE_REACH = 1.3  # so that a chunk seldom starts a third time
_REACH, _GROWTH = map(KERNEL_SLOTS.index, ("reach", "reach growth"))
# Numba compiles a callee anew for each plain integer constant that it is given, but once for NumPy's.
_START, _TURN, _CAST, _FIRST = np.array([START, TURN, CAST, 0])
_HOURS, _SINE, _COSINE = 0, 1, 2  # the first rows of `conditions`


@entry()
def sweep(job: SweepJob, memory: Memory, chunks: Chunks, most: int) -> None:
    """Run chunks that no other thread has taken, until there are none or it has run `most`."""
    records = memory.records
    for i in range(len(records)):
        for k in range(job.constant_slots.size):
            for c in range(_GROUP):
                records[i, job.constant_slots[k], c] = job.constants[k, i]
    for _ in range(most):
        chunk = take_next(chunks.taken)
        if chunk >= len(chunks.bounds):
            return
        near, reach = -1.0, 0.0
        while reach > near:
            near = _SPARE_REACH * reach
            reach = _run_chunk(job, memory, chunks, chunk, near)
        _store_totals(job.total_slots, records, chunks.totals[chunk])


@inner()
def _run_chunk(job: SweepJob, memory: Memory, chunks: Chunks, chunk: int, near: float) -> float:
    """Turbines over `near` m apart may change order within a group. Ends early on a reach beyond that."""
    records, chunks.pairs[chunk] = memory.records, 0
    for i in range(len(records)):
        for k in range(job.total_slots.size):
            for c in range(_GROUP):
                records[i, job.total_slots[k], c] = 0.0
    for group in range(chunks.bounds[chunk, 0], chunks.bounds[chunk, 1]):
        first, end = job.groups[group], job.groups[group + 1]
        while first < end:
            count, pairs, reach = _walk(job, memory, first, end - first, near)
            if reach > near:
                return reach
            _store_fields(job, records, first, count, chunks.fields)
            for k in range(job.summed_rows.size):
                for c in range(count):
                    chunks.rows[k, job.order[first + c]] = memory.shared[job.summed_rows[k], c]
            chunks.pairs[chunk] += pairs
            first += count
    return 0.0


@inner()
def _walk(job: SweepJob, memory: Memory, first: int, count: int, near: float) -> tuple[int, int, float]:
    """Solve up to `count` conditions, while the order holds.

    Returns how many, the pairs, and too long a reach.
    """
    n, records, starts = job.x.size, memory.records, memory.starts
    slack = 0.0  # m, by which the swing of the wind within the group can move a turbine across it
    if job.wakes and not job.to_all:
        _sort_downwind(job, memory, job.order[first])
        count, swing = _in_this_order(job, memory, first, count, near)
        slack = swing * job.span
    low, high = _FIRST, (count + LANES - 1) // LANES  # the vectors in use
    _load(job, memory, first, count, high * LANES)

    _run(job, memory, _START, _FIRST, low, high)
    for rank in range(n):
        _run(job, memory, _TURN, rank, low, high)
        if job.to_all:
            starts[rank + 1] = starts[rank] + n
        elif job.wakes:
            reach = _list_targets(memory, rank, high, slack)
            if slack and reach > near:
                return count, starts[0], reach
        if job.wakes:
            _run(job, memory, _CAST, rank, low, high)
    if job.mode == VALUE:  # `starts[n]` is now the count of pairs
        return count, starts[n] * count, 0.0

    if job.mode == TANGENT:
        _run(job, memory, DERIVATIVE + _START, _FIRST, low, high)
        for rank in range(n):
            _run(job, memory, DERIVATIVE + _TURN, rank, low, high)
            _run(job, memory, DERIVATIVE + _CAST, rank, low, high)
    elif job.mode == ADJOINT:
        # Speeds rise along a group, so the vectors of idle rotors and of rated power lie at its ends.
        while job.skips and low < high and not _is_seeded(job.watched_slots, records, high - 1):
            high -= 1
        while job.skips and low < high and not _is_seeded(job.watched_slots, records, low):
            low += 1
        for rank in range(n - 1, -1, -1):
            _run(job, memory, DERIVATIVE + _CAST, rank, low, high)
            _run(job, memory, DERIVATIVE + _TURN, rank, low, high)
        _run(job, memory, DERIVATIVE + _START, _FIRST, low, high)
    return count, starts[n] * (count + min(count, high * LANES) - low * LANES), 0.0


@inner(forceinline=True)
def _run(job: SweepJob, memory: Memory, function: int, rank: int, vector: int, end: int) -> None:
    """One function of the turbine of this rank, for the vectors from `vector` up to `end`."""
    records, starts, functions = memory.records, memory.starts, job.functions
    base, shared = np.int64(records.ctypes.data), np.int64(memory.shared.ctypes.data)
    own = base + memory.everyone[rank] * records.strides[0]
    tape = np.int64(memory.tape.ctypes.data) + _REAL * _GROUP * memory.tape.shape[1] * starts[rank]
    listed, length = np.int64(memory.everyone.ctypes.data), len(records)
    if function % DERIVATIVE == CAST and not job.to_all:
        listed = np.int64(memory.targets.ctypes.data) + _INDEX * starts[rank]
        length = starts[rank + 1] - starts[rank]
    while length and vector < end:
        width, skip = min(end - vector, functions.shape[1]), _REAL * LANES * vector
        address = functions[function, width - 1]
        call((address, own + skip, base + skip, shared + skip, tape + skip, listed, length))
        vector += width


@inner()
def _store_fields(job: SweepJob, records: Array, first: int, count: int, fields: Array) -> None:
    for k in range(job.field_slots.size):
        for i in range(len(records)):
            found, row = records[i, job.field_slots[k]], fields[k, i]
            for c in range(np.uint64(count)):
                row[np.uint64(job.order[np.uint64(first) + c])] = found[c]


@inner()
def _store_totals(slots: Indices, records: Array, totals: Array) -> None:
    for k in range(slots.size):
        for i in range(len(records)):
            total = 0.0
            for c in range(_GROUP):
                total += records[i, slots[k], c]
            totals[k, i] = total


@inner(forceinline=True)
def _list_targets(memory: Memory, rank: int, vectors: int, slack: float) -> float:
    """The turbines downwind that this one's wake reaches in any lane. Returns its reach at the rotor."""
    record, down, across = memory.records[memory.everyone[rank]], memory.down, memory.across
    reach, growth = 0.0, 0.0
    for v in range(vectors):
        reach = max(reach, _greatest(record[_REACH], v))
        growth = max(growth, _greatest(record[_GROWTH], v))
    if slack:
        reach += slack * (1 + growth)
    # Unsigned indices need no check for a negative one, and a branch here would be mispredicted.
    end, x, y = np.uint64(memory.starts[rank]), down[rank], across[rank]
    for other in range(np.uint64(rank + 1), np.uint64(down.size)):
        memory.targets[end] = memory.everyone[other]
        end += np.uint64(abs(across[other] - y) < reach + growth * (down[other] - x))
    memory.starts[rank + 1] = end
    return reach


@inner(forceinline=True)
def _greatest(lanes: Array, vector: int) -> float:
    found = 0.0
    for lane in range(LANES):
        found = max(found, lanes[np.uint64(vector * LANES + lane)])
    return found


@inner()
def _load(job: SweepJob, memory: Memory, first: int, count: int, lanes: int) -> None:
    """Fill the lanes. Those past the group's end repeat its last condition, with no weight."""
    records, shared, order = memory.records, memory.shared, job.order[first : first + count]
    for k in range(len(shared)):
        _fill(shared[k], job.conditions[k], order, lanes, k == _HOURS or k >= job.weights_from)
    for k in range(job.input_slots.size):
        for i in range(len(records)):
            _fill(records[i, job.input_slots[k]], job.inputs[k, i], order, lanes, k >= job.seeds_from)
    for c in range(lanes if job.sector_slots.size else 0):
        before, share = int(shared[job.sector_row, c]), shared[job.sector_row + 1, c]
        after = (before + 1) % job.sector_values.shape[2]
        for k in range(job.sector_slots.size):
            for i in range(len(records)):
                value = (1 - share) * job.sector_values[k, i, before] + share * job.sector_values[k, i, after]
                records[i, job.sector_slots[k], c] = value


@inner(forceinline=True)
def _fill(slot: Array, values: Array, order: Indices, lanes: int, is_weight: bool) -> None:
    for c in range(order.size):
        slot[c] = values[np.uint64(order[c])]
    for c in range(order.size, lanes):
        slot[c] = 0.0 if is_weight else values[order[-1]]


@inner()
def _in_this_order(job: SweepJob, memory: Memory, first: int, count: int, near: float) -> tuple[int, float]:
    """How many conditions from `first` on keep the order of `near` turbines, and their swing in rad."""
    sines, cosines, order = job.conditions[_SINE], job.conditions[_COSINE], job.order[first:]
    down, across, everyone = memory.down, memory.across, memory.everyone
    swing = _swing(sines, cosines, order[0], order[count - 1])
    for rank in range(down.size if swing else 0):
        for other in range(rank + 1, down.size):
            if down[other] - down[rank] > 2 * swing * near + ABREAST:
                break
            i, j = everyone[rank], everyone[other]
            for c in range(1, count if abs(across[other] - across[rank]) < near else 0):
                gap = (job.x[i] - job.x[j]) * sines[order[c]] + (job.y[i] - job.y[j]) * cosines[order[c]]
                if gap < ABREAST and _swing(sines, cosines, order[0], order[c]):
                    count = c
                    break
    return count, _swing(sines, cosines, order[0], order[count - 1])


@inner()
def _swing(sines: Array, cosines: Array, one: int, other: int) -> float:
    return math.hypot(sines[one] - sines[other], cosines[one] - cosines[other])


@inner()
def _sort_downwind(job: SweepJob, memory: Memory, condition: int) -> None:
    """By insertion, from the last direction's order, which is nearly right. Those abreast go by index."""
    sine, cosine = job.conditions[_SINE, condition], job.conditions[_COSINE, condition]
    x, y, order, down = job.x, job.y, memory.everyone, memory.down
    for rank in range(x.size):
        i, at = order[rank], rank
        own = -(x[i] * sine + y[i] * cosine)
        while at > 0 and down[at - 1] > own + (-ABREAST if order[at - 1] > i else ABREAST):
            order[at], down[at] = order[at - 1], down[at - 1]
            at -= 1
        order[at], down[at] = i, own
    for rank in range(x.size):
        memory.across[rank] = x[order[rank]] * cosine - y[order[rank]] * sine


@inner()
def _is_seeded(watched: Indices, records: Array, vector: int) -> bool:
    """Whether a vector has anything to propagate. At rated power throughout, there is nothing."""
    for i in range(len(records)):
        seeded = False
        for k in range(watched.size):
            for lane in range(LANES):
                seeded |= records[i, watched[k], np.uint64(vector * LANES + lane)] != 0
        if seeded:
            return True
    return False
