"""The walk through the farm, in Numba. It knows no physics: it calls a `Program`'s functions by address.

Conditions of one direction form a group. They share the turbines' order and each wake's list of targets,
and fill the lanes of up to `DEPTH` vectors, whose independent work the processor overlaps.

In a measured series no two directions need be equal, so a group may also hold directions that are close.
This is exact: each lane has its own geometry, the group is cut where two turbines change order, and the
lists of targets are widened by as much as the turn of the wind can move a turbine.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from wfopt_mdao.flow.formula.jit import leaf
from wfopt_mdao.flow.formula.machine import LANES
from wfopt_mdao.flow.formula.records import aligned_zeros, call
from wfopt_mdao.flow.sweep.program import ADJOINT, CAST, DEPTH, DERIVATIVE, START, TANGENT, TURN, VALUE
from wfopt_mdao.plant.validation import Array

_GROUP = DEPTH * LANES
Indices = NDArray[np.int64]
_HOURS, _SINE, _COSINE = 0, 1, 2  # the first rows of `conditions`


class Job(NamedTuple):
    """Everything that one sweep reads. N turbines, C conditions."""

    functions: Indices
    mode: int
    slot_count: int
    x: Array
    y: Array
    span: float  # m; no two turbines are further apart
    conditions: Array  # (quantities, C)
    order: Indices  # conditions, group by group
    groups: Indices  # where each group starts in `order`, and the last one ends
    constant_slots: Indices
    constants: Array  # (slots, N)
    input_slots: Indices
    inputs: Array  # (slots, N, C)
    seeds_from: int  # inputs from this one on are zero in lanes that only pad a vector
    total_slots: Indices
    field_slots: Indices
    watched_slots: Indices  # a vector in which these are all zero has no adjoint
    sector_slots: Indices = np.empty(0, np.int64)
    sector_values: Array = np.empty((0, 0, 0))  # (slots, N, sectors)
    sector_row: int = 0  # of `conditions`: the sector before each direction; the next has the share beyond it
    wakes: bool = True


class _Memory(NamedTuple):
    """What one thread works in."""

    records: Array  # (N, slots, lanes)
    shared: Array  # (quantities, lanes)
    everyone: NDArray[np.int32]  # by rank, from upwind
    down: Array  # by rank, as is `across`
    across: Array
    targets: NDArray[np.int32]  # of each rank in turn
    starts: Indices  # where each rank's targets start


@njit(cache=True, nogil=True, error_model="numpy")
def sweep(job: Job, first_group: int, last_group: int, totals: Array, fields: Array) -> int:
    """Run some groups. Fills `totals` (slots, N), and those groups' columns of `fields` (slots, N, C).

    Returns how many pairs it evaluated, counting each condition and each pass.
    """
    n, quantities = job.x.size, job.conditions.shape[0]
    memory = _Memory(
        aligned_zeros(n * job.slot_count * _GROUP).reshape((n, job.slot_count, _GROUP)),
        aligned_zeros(quantities * _GROUP).reshape((quantities, _GROUP)),
        np.empty(n, np.int32),
        np.empty(n),
        np.empty(n),
        np.empty(n * (n - 1) // 2 + 1, np.int32),  # only the part in use is ever touched
        np.zeros(n + 1, np.int64),
    )
    return _walk(job, memory, first_group, last_group, totals, fields)


@leaf()
def _walk(job: Job, memory: _Memory, group: int, last_group: int, totals: Array, fields: Array) -> int:
    n, records, everyone, starts = job.x.size, memory.records, memory.everyone, memory.starts
    for i in range(n):
        everyone[i] = i
        for k in range(job.constant_slots.size):
            for c in range(_GROUP):
                records[i, job.constant_slots[k], c] = job.constants[k, i]
    base, shared = np.int64(records.ctypes.data), np.int64(memory.shared.ctypes.data)
    everyone_at, targets_at = np.int64(everyone.ctypes.data), np.int64(memory.targets.ctypes.data)

    def run(function: int, rank: int, vector: int, end: int) -> None:
        """One function of the turbine of this rank, for the vectors from `vector` up to `end`."""
        listed, length = everyone_at, n
        if function % DERIVATIVE == CAST:
            listed, length = targets_at + 4 * starts[rank], starts[rank + 1] - starts[rank]
        while length and vector < end:
            width, skip = min(end - vector, job.functions.shape[1]), 8 * LANES * vector
            own = base + skip + everyone[rank] * records.strides[0]
            call((job.functions[function, width - 1], own, base + skip, shared + skip, listed, length))
            vector += width

    first, pairs = job.groups[group], 0
    while first < job.groups[last_group]:
        if first == job.groups[group + 1]:
            group += 1
        count, slack = job.groups[group + 1] - first, 0.0
        if job.wakes:
            _sort_downwind(job, memory, job.order[first])
            count, turn = _in_this_order(job, first, count, everyone)
            slack = turn * job.span
        low, high = 0, (count + LANES - 1) // LANES
        _load(job, memory, first, count, high * LANES)

        run(START, 0, low, high)
        for rank in range(n):
            run(TURN, rank, low, high)
            if job.wakes:
                _list_targets(memory, rank, high, slack)
                run(CAST, rank, low, high)
        pairs += starts[n] * count

        if job.mode == TANGENT:
            run(DERIVATIVE + START, 0, low, high)
            for rank in range(n):
                run(DERIVATIVE + TURN, rank, low, high)
                run(DERIVATIVE + CAST, rank, low, high)
        elif job.mode == ADJOINT:
            while low < high and not _is_seeded(job.watched_slots, records, high - 1):
                high -= 1
            while low < high and not _is_seeded(job.watched_slots, records, low):
                low += 1
            for rank in range(n - 1, -1, -1):
                run(DERIVATIVE + CAST, rank, low, high)
                run(DERIVATIVE + TURN, rank, low, high)
            run(DERIVATIVE + START, 0, low, high)
        if job.mode != VALUE:
            pairs += starts[n] * (min(count, high * LANES) - low * LANES)

        for k in range(job.field_slots.size):
            for i in range(n):
                found, row = records[i, job.field_slots[k]], fields[k, i]
                for c in range(np.uint64(count)):
                    row[np.uint64(job.order[np.uint64(first) + c])] = found[c]
        first += count

    for k in range(job.total_slots.size):
        for i in range(n):
            total = 0.0
            for c in range(_GROUP):
                total += records[i, job.total_slots[k], c]
            totals[k, i] = total
    return pairs


@leaf(forceinline=True)
def _list_targets(memory: _Memory, rank: int, depth: int, slack: float) -> None:
    """The turbines downwind that this one's wake reaches in any lane."""
    record, down, across = memory.records[memory.everyone[rank]], memory.down, memory.across
    reach, growth = 0.0, 0.0
    for v in range(depth):
        reach, growth = max(reach, _greatest(record[0], v)), max(growth, _greatest(record[1], v))
    if slack:
        reach += slack * (1 + growth)
    # Unsigned indices need no check for a negative one, and a branch here would be mispredicted.
    end, x, y = np.uint64(memory.starts[rank]), down[rank], across[rank]
    for other in range(np.uint64(rank + 1), np.uint64(down.size)):
        memory.targets[end] = memory.everyone[other]
        end += np.uint64(abs(across[other] - y) < reach + growth * (down[other] - x))
    memory.starts[rank + 1] = end


@leaf(forceinline=True)
def _greatest(lanes: Array, vector: int) -> float:
    found = 0.0
    for lane in range(LANES):
        found = max(found, lanes[np.uint64(vector * LANES + lane)])
    return found


@leaf()
def _load(job: Job, memory: _Memory, first: int, count: int, lanes: int) -> None:
    """Fill the lanes. Those past the group's end repeat its last condition, with no weight."""
    records, shared, order = memory.records, memory.shared, job.order[first : first + count]
    for k in range(len(shared)):
        _fill(shared[k], job.conditions[k], order, lanes, k == _HOURS)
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


@leaf(forceinline=True)
def _fill(slot: Array, values: Array, order: Indices, lanes: int, is_weight: bool) -> None:
    for c in range(order.size):
        slot[c] = values[np.uint64(order[c])]
    for c in range(order.size, lanes):
        slot[c] = 0.0 if is_weight else values[order[-1]]


@leaf()
def _in_this_order(job: Job, first: int, count: int, order: Any) -> tuple[int, float]:
    """How many conditions from `first` on have the turbines in `order`, and their widest turn in radians."""
    sines, cosines, turn = job.conditions[_SINE], job.conditions[_COSINE], 0.0
    for c in range(1, count):
        at, start = job.order[first + c], job.order[first]
        sine, cosine = sines[at], cosines[at]
        if sine == sines[start] and cosine == cosines[start]:
            continue
        previous = -np.inf
        for i in order:
            down = -(job.x[i] * sine + job.y[i] * cosine)
            if down < previous:
                return c, turn
            previous = down
        turn = max(turn, np.hypot(sine - sines[start], cosine - cosines[start]))
    return count, turn


@leaf()
def _sort_downwind(job: Job, memory: _Memory, condition: int) -> None:
    """By insertion, from the last direction's order, which is nearly right. Ties go by index."""
    sine, cosine = job.conditions[_SINE, condition], job.conditions[_COSINE, condition]
    x, y, order, down = job.x, job.y, memory.everyone, memory.down
    for rank in range(x.size):
        i, at = order[rank], rank
        own = -(x[i] * sine + y[i] * cosine)
        while at > 0 and (down[at - 1] > own or (down[at - 1] == own and order[at - 1] > i)):
            order[at], down[at] = order[at - 1], down[at - 1]
            at -= 1
        order[at], down[at] = i, own
    for rank in range(x.size):
        memory.across[rank] = x[order[rank]] * cosine - y[order[rank]] * sine


@leaf()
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
