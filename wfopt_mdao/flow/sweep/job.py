"""What the kernel is handed: the job that it reads, the chunks that it fills, and memory to work in.

N turbines, C conditions. A slot is named by its place in a turbine's record.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.machine import LANES
from wfopt_mdao.formula.records import Banks, aligned

Indices = NDArray[np.int64]


class SweepJob(NamedTuple):
    """Everything that one sweep reads."""

    functions: Indices  # a `Program`'s addresses
    mode: int  # VALUE, TANGENT or ADJOINT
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
    to_all: bool = False  # every turbine is a target of each, upwind or down
    summed_rows: Indices = np.empty(0, np.int64)  # of `conditions`, which the sweep adds to
    # Rows of `conditions` from this one on are zero in lanes that only pad a vector.
    weights_from: int = 1 << 30
    skips: bool = True  # whether `watched_slots` tell


class Chunks(NamedTuple):
    """Stretches of groups, which the threads take in turn, and their results."""

    bounds: Indices  # (chunks, 2): the first group, and the one after the last
    taken: Indices  # one number: how many have been asked for
    totals: Array  # (chunks, slots, N)
    pairs: Indices  # how many each chunk evaluated, counting each condition and each pass
    fields: Array  # (slots, N, C)
    rows: Array  # (summed rows, C)


class Memory(NamedTuple):
    """What one thread works in. A rank, here and in the kernel, is a turbine's place counted from upwind.

    Nothing is zeroed. The kernel or the start sets each slot, and a cast its tape, before they are read.
    """

    records: Array  # (N, slots, lanes)
    shared: Array  # (quantities, lanes)
    tape: Array  # (pairs, slots, lanes), in the order of `targets`
    everyone: NDArray[np.int32]  # the turbine of each rank
    down: Array  # m, by rank, as is `across`
    across: Array
    targets: NDArray[np.int32]  # the turbines in the wake of each rank in turn
    starts: Indices  # where each rank's targets start


def chunks_for(job: SweepJob, bounds: Indices) -> Chunks:
    totals = np.empty((len(bounds), job.total_slots.size, job.x.size))
    fields = np.zeros((job.field_slots.size, job.x.size, job.conditions.shape[1]))
    taken, pairs = np.zeros(1, np.int64), np.zeros(len(bounds), np.int64)
    return Chunks(
        bounds.astype(np.int64),
        taken,
        totals,
        pairs,
        fields,
        np.zeros((job.summed_rows.size, fields.shape[2])),
    )


def memory_for(banks: Banks, turbines: int) -> Memory:
    """It has room for every pair, but only the part in use is ever touched."""
    lanes, pairs = banks.depth * LANES, turbines * (turbines - 1) // 2
    return Memory(
        records=aligned(turbines, len(banks.record), lanes),
        shared=aligned(len(banks.shared), lanes),
        tape=aligned(pairs, len(banks.pair), lanes),
        everyone=np.arange(turbines, dtype=np.int32),
        down=np.empty(turbines),
        across=np.empty(turbines),
        targets=np.empty(pairs + 1, np.int32),  # a turbine is written before it is known to be a target
        starts=np.zeros(turbines + 1, np.int64),
    )
