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

from wfopt_mdao.flow.formula.machine import LANES
from wfopt_mdao.flow.formula.records import aligned_zeros, call
from wfopt_mdao.flow.sweep.program import ADJOINT, TANGENT
from wfopt_mdao.plant.validation import Array

DEPTH = 3
Indices = NDArray[np.int64]
_START, _TURN, _CAST, _DERIVATIVE = 0, 1, 2, 3
_HOURS, _SINE, _COSINE = 0, 1, 2  # the first rows of `conditions`


class Job(NamedTuple):
    """Everything that one sweep reads. N turbines, C conditions."""

    functions: Indices
    mode: int
    slot_count: int
    x: Array
    y: Array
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


@njit(cache=True, nogil=True, error_model="numpy")
def sweep(job: Job, first_group: int, last_group: int, totals: Array, fields: Array) -> None:
    """Run some groups. Fills `totals` (slots, N), and those groups' columns of `fields` (slots, N, C)."""
    n, functions = job.x.size, job.functions
    records = aligned_zeros(DEPTH * n * job.slot_count * LANES).reshape((DEPTH, n, job.slot_count, LANES))
    shared = np.zeros((DEPTH, job.conditions.shape[0], LANES))
    everyone = np.empty(n, np.int32)
    targets = np.empty(n * (n - 1) // 2 + 1, np.int32)  # only the part in use is ever touched
    starts = np.zeros(n + 1, np.int64)
    down, across, unsorted = np.empty(n), np.empty(n), np.empty(n)
    live = np.empty(DEPTH, np.int64)
    for i in range(n):
        everyone[i] = i
        for v in range(DEPTH):
            for k in range(job.constant_slots.size):
                for lane in range(LANES):
                    records[v, i, job.constant_slots[k], lane] = job.constants[k, i]
    base, record_bytes, vector_bytes = np.int64(records.ctypes.data), records.strides[1], records.strides[0]
    shared_base, shared_bytes = np.int64(shared.ctypes.data), shared.strides[0]
    everyone_at, targets_at = np.int64(everyone.ctypes.data), np.int64(targets.ctypes.data)

    def run(function: int, rank: int, depth: int, listed: Any, count: int) -> None:
        for k in range(depth):
            at, conditions = base + live[k] * vector_bytes, shared_base + live[k] * shared_bytes
            own = at + everyone[rank] * record_bytes
            call((functions[function], own, at, conditions, listed, count))

    span = np.hypot(np.ptp(job.x), np.ptp(job.y))  # m
    group, first = first_group, job.groups[first_group]
    while first < job.groups[last_group]:
        if first == job.groups[group + 1]:
            group += 1
        count, slack = job.groups[group + 1] - first, 0.0
        if job.wakes:
            sine, cosine = job.conditions[_SINE, job.order[first]], job.conditions[_COSINE, job.order[first]]
            _sort_downwind(job.x, job.y, sine, cosine, unsorted, everyone, down, across)
            count, turn = _in_this_order(job, first, count, everyone)
            slack = turn * span
        depth = (count + LANES - 1) // LANES
        for v in range(depth):
            live[v] = v
        _load(job, first, count, depth, records, shared)

        run(_START, 0, depth, everyone_at, n)
        for rank in range(n):
            run(_TURN, rank, depth, 0, 0)
            if not job.wakes:
                continue
            reach, growth = 0.0, 0.0
            for v in range(depth):
                for lane in range(LANES):
                    reach = max(reach, records[v, everyone[rank], 0, lane])
                    growth = max(growth, records[v, everyone[rank], 1, lane])
            if slack:
                reach += slack * (1 + growth)
            end = starts[rank]
            for other in range(rank + 1, n):  # without a branch, which would be mispredicted
                targets[end] = everyone[other]
                end += abs(across[other] - across[rank]) < reach + growth * (down[other] - down[rank])
            starts[rank + 1] = end
            run(_CAST, rank, depth, targets_at + 4 * starts[rank], end - starts[rank])

        if job.mode == TANGENT:
            run(_DERIVATIVE + _START, 0, depth, everyone_at, n)
            for rank in range(n):
                listed, length = targets_at + 4 * starts[rank], starts[rank + 1] - starts[rank]
                run(_DERIVATIVE + _TURN, rank, depth, 0, 0)
                run(_DERIVATIVE + _CAST, rank, depth, listed, length)
        elif job.mode == ADJOINT:
            depth = _keep_seeded(job.watched_slots, records, depth, live)
            for rank in range(n - 1, -1, -1):
                listed, length = targets_at + 4 * starts[rank], starts[rank + 1] - starts[rank]
                run(_DERIVATIVE + _CAST, rank, depth, listed, length)
                run(_DERIVATIVE + _TURN, rank, depth, 0, 0)
            run(_DERIVATIVE + _START, 0, depth, everyone_at, n)

        for k in range(job.field_slots.size):
            for i in range(n):
                for c in range(count):
                    fields[k, i, job.order[first + c]] = records[c // LANES, i, job.field_slots[k], c % LANES]
        first += count

    for k in range(job.total_slots.size):
        for i in range(n):
            total = 0.0
            for v in range(DEPTH):
                for lane in range(LANES):
                    total += records[v, i, job.total_slots[k], lane]
            totals[k, i] = total
    # The functions reached these arrays by address alone. A last use keeps Numba from freeing them early.
    live[0] = targets[0] + everyone[0] + np.int64(shared[0, 0, 0] > 0)


@njit(cache=True, nogil=True, error_model="numpy")
def _load(job: Job, first: int, count: int, depth: int, records: Array, shared: Array) -> None:
    """Fill the lanes. Those past the group's end repeat its last condition, with no weight."""
    for c in range(depth * LANES):
        for k in range(shared.shape[1]):
            padding = c >= count and k == _HOURS
            value = job.conditions[k, job.order[first + min(c, count - 1)]]
            shared[c // LANES, k, c % LANES] = 0.0 if padding else value
    for k in range(job.input_slots.size):
        for i in range(records.shape[1]):
            for c in range(depth * LANES):
                padding = c >= count and k >= job.seeds_from
                value = job.inputs[k, i, job.order[first + min(c, count - 1)]]
                records[c // LANES, i, job.input_slots[k], c % LANES] = 0.0 if padding else value
    for c in range(depth * LANES if job.sector_slots.size else 0):
        v, lane = c // LANES, c % LANES
        before, share = int(shared[v, job.sector_row, lane]), shared[v, job.sector_row + 1, lane]
        after = (before + 1) % job.sector_values.shape[2]
        for k in range(job.sector_slots.size):
            for i in range(records.shape[1]):
                value = (1 - share) * job.sector_values[k, i, before] + share * job.sector_values[k, i, after]
                records[v, i, job.sector_slots[k], lane] = value


@njit(cache=True, nogil=True, error_model="numpy")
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


@njit(cache=True, nogil=True, error_model="numpy")
def _sort_downwind(
    x: Array, y: Array, sine: float, cosine: float, unsorted: Array, order: Any, down: Array, across: Array
) -> None:
    """By insertion, from the last direction's order, which is nearly right. Ties go by index."""
    for i in range(x.size):
        unsorted[i] = -(x[i] * sine + y[i] * cosine)
    for rank in range(x.size):
        i, at = order[rank], rank
        while at > 0 and (down[at - 1] > unsorted[i] or (down[at - 1] == unsorted[i] and order[at - 1] > i)):
            order[at], down[at] = order[at - 1], down[at - 1]
            at -= 1
        order[at], down[at] = i, unsorted[i]
    for rank in range(x.size):
        across[rank] = x[order[rank]] * cosine - y[order[rank]] * sine


@njit(cache=True, nogil=True, error_model="numpy")
def _keep_seeded(watched: Indices, records: Array, depth: int, live: Indices) -> int:
    """List in `live` the vectors with something to propagate. At rated power throughout, there is nothing."""
    kept = 0
    for v in range(depth):
        seeded = False
        for i in range(records.shape[1]):
            for k in range(watched.size):
                for lane in range(LANES):
                    seeded |= records[v, i, watched[k], lane] != 0
            if seeded:
                break
        live[kept] = v
        kept += seeded
    return kept
