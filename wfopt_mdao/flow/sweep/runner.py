"""Run the sweep over a case's conditions, on several threads, and under MPI on every rank."""

from collections.abc import Callable, Mapping
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.equations import Equations
from wfopt_mdao.flow.sweep import kernel
from wfopt_mdao.flow.sweep.grouping import group_conditions
from wfopt_mdao.flow.sweep.job import Indices, SweepJob, chunks_for, memory_for
from wfopt_mdao.flow.sweep.program import DEPTH, VALUE, Program, Request
from wfopt_mdao.flow.sweep.steps import blockage_steps, sweep_steps
from wfopt_mdao.flow.sweep.threads import share_out
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.formula.machine import LANES
from wfopt_mdao.parallel.ranks import Ranks, free_ranks

# Work is counted as turbines² × vectors of conditions. A thread does about 400,000 in a millisecond.
_CHUNK_WORK = 125_000
_TUNED_WORK = 2_000_000  # from which a faster program soon repays its compiling
_CALL_WORK = 20_000_000  # after which the kernel returns, so that Python can notice an interrupt
_GEOMETRY = ("down", "across", "height", "foot", "diameter", "number")  # these do not change with the speed
_MOST_CHUNKS = 128  # each has totals of its own to store and sum
_CHUNKS_FOR_RANKS = 64  # fewer are done before another MPI rank has heard of them
# Of a tape with room for every pair. A fifth or so is used, and beyond the cache it costs more than it saves.
_TAPE_BYTES = 16_000_000


class _Task(NamedTuple):
    """One call of `Sweep.run`, as it is sent to other ranks."""

    request: Request
    given: dict[str, Value]
    chain: bool
    wakes: bool
    chunks: int


class Sweep:
    """The sweep over the conditions of `equations`, or those of them that `chosen` lists.

    With `blockage`, it gives that from the states in place of solving the wakes.
    """

    def __init__(self, equations: Equations, chosen: Indices | None = None, blockage: bool = False) -> None:
        self._equations, self._blockage, self._chosen = equations, blockage, chosen
        self._turbines = equations.turbines["kind"].size
        self._conditions = np.array(list(equations.conditions.values()))
        self._group(equations.conditions, chosen)
        # Compiled in while all turbines have them, which spares the terms that they cancel.
        self._plain = {"yaw": 0.0, "wec": 1.0, "height": equations.hub_height}
        self._tuned = self._work(wakes=True) >= _TUNED_WORK
        self.pairs = 0  # evaluated in this process so far, counting each condition and each pass
        self._programs: dict[tuple, Program] = {}
        self._recipe: Callable[[], Sweep] | None = None  # for other ranks
        if not equations.free:
            self._recipe = partial(type(self), equations, chosen, blockage)

    def _group(self, conditions: Mapping[str, Array], chosen: Indices | None) -> None:
        self._order, self._groups = group_conditions(conditions, chosen)
        turns = np.flatnonzero(
            np.diff(conditions["sine"][self._order] + 1j * conditions["cosine"][self._order])
        )
        self._is_aligned = bool(np.isin(turns + 1, self._groups).all())  # each group has one direction

    def select(self, columns: Indices) -> "Sweep":
        """A sweep whose C conditions are these, in this order and with any repeats. Programs are shared."""
        other = copy(self)
        other._conditions = np.ascontiguousarray(self._conditions[:, columns])
        named = dict(zip(self._equations.conditions, other._conditions, strict=True))
        other._group(named, None)
        other._recipe = other._chosen = None
        return other

    def run(
        self,
        given: Mapping[str, Value],
        *,
        totals: tuple[str, ...] = (),
        fields: tuple[str, ...] = (),
        mode: int = VALUE,
        chain: bool = True,
        wakes: bool = True,
    ) -> dict[str, Array]:
        """Slots by name: `totals` (N), summed over the conditions, and `fields` (N, C).

        Each slot given is one number, N, or (N, C). Derivatives are slots too: give `d x` to a tangent
        and ask for `d speed`, or the other way round for an adjoint. See `sweep_steps` for `chain`.
        Without `wakes`, each turbine stands alone. A quantity of the conditions, given or in `totals`, is
        (C).
        """
        request = Request(frozenset({*self._equations.turbines, *given}), totals, fields, mode)
        # The chunks depend on the problem alone and are summed in order, so threads and ranks change nothing.
        chunks = max(1, min(self._work(wakes) // _CHUNK_WORK, _MOST_CHUNKS, self._groups.size - 1))
        task = _Task(request, dict(given), chain, wakes, chunks)
        columns: list[Array]
        # Fields would take longer to send than to compute.
        if (
            not fields
            and "farm power" not in totals
            and chunks >= _CHUNKS_FOR_RANKS
            and self._recipe
            and (ranks := free_ranks())
        ):
            sums, columns = self._on_ranks(ranks, ranks.share(self, self._recipe), task), []
        else:
            sums, columns = self._on_threads(task, np.arange(chunks))
        rows = [name for name in totals if self.is_by_condition(name)]
        names = [name for name in totals if name not in rows]
        return dict(zip((*names, *fields, *rows), (*sums.sum(axis=0), *columns), strict=True))

    @property
    def columns(self) -> Indices:
        """The conditions that it solves."""
        return np.sort(self._order)

    @property
    def shape(self) -> tuple[int, int]:
        return self._turbines, self._conditions.shape[1]

    def varies_by_condition(self, name: str, value: Value) -> bool:
        """Whether the last axis of a slot that is given is the conditions'."""
        return self.is_by_condition(name) or (
            np.ndim(value) == 2 and name not in self._equations.ground.by_sector
        )

    def is_by_condition(self, name: str) -> bool:
        return name.removeprefix("d ") in self._equations.conditions

    def _work(self, wakes: bool) -> int:
        """A turbine's own turn counts as 40 pairs."""
        vectors = max(self._groups.size - 1, self._order.size // LANES, 1)
        return self._turbines * (self._turbines * wakes + 40) * vectors

    def _on_threads(self, task: _Task, chosen: Indices) -> tuple[Array, list[Array]]:
        """The totals of each chunk chosen; and the fields, then the totals by condition."""
        given = {**self._equations.turbines, **task.given}
        program = self._program(task.request, given, task.chain)
        job = self._job(program, task.request, given)._replace(wakes=task.wakes)
        edges = np.arange(task.chunks + 1) * (job.groups.size - 1) // task.chunks
        chunks = chunks_for(job, np.column_stack([edges[chosen], edges[chosen + 1]]))
        at_once = max(1, task.chunks * _CALL_WORK // self._work(task.wakes))

        def work() -> None:
            memory = memory_for(program.banks, self._turbines)
            while chunks.taken[0] < len(chosen):
                kernel.sweep(job, memory, chunks, at_once)

        share_out(work, chunks.taken, len(chosen))
        self.pairs += int(chunks.pairs.sum())
        return chunks.totals, [*chunks.fields, *chunks.rows]

    def _on_ranks(self, ranks: Ranks, key: int, task: _Task) -> Array:
        """Each chunk's totals. They are dealt round, since neighbouring directions cost alike."""
        owners = np.resize(np.repeat(np.arange(len(ranks.threads)), ranks.threads), task.chunks)
        shares = [np.flatnonzero(owners == rank) for rank in range(owners.max() + 1)]
        calls = [
            ranks.submit(rank, _totals, key, (task, shares[rank]), ranks.threads[rank])
            for rank in range(1, len(shares))
        ]
        ranks.flush()
        parts = [self._on_threads(task, shares[0])[0]]
        for call, share in zip(calls, shares[1:], strict=True):
            while not call.done():
                ranks.wait([call], 1.0)
            # Done again here, a fault either goes away or is raised where the user can see it.
            parts.append(self._on_threads(task, share)[0] if call.exception() else call.result())
        return np.concatenate(parts)[np.argsort(np.concatenate(shares))]

    def _program(self, request: Request, given: Mapping[str, Value], chain: bool) -> Program:
        named = {*request.given, *request.totals, *request.fields}
        # A schedule that is all zeros is about to change, and not worth a program of its own.
        steady = [k for k in self._plain if f"d {k}" not in named and np.ndim(given[k]) < 2]
        neutral = {k: self._plain[k] for k in steady if np.all(given[k] == self._plain[k])}
        uniform = _GEOMETRY if self._tuned and self._is_aligned and "sine" not in given else ()
        key = (request, chain, uniform, *neutral)
        if key not in self._programs:
            slot_bytes = 8 * DEPTH * LANES
            tape_room = _TAPE_BYTES // (self._turbines**2 * slot_bytes // 2)
            if self._blockage:
                steps, tape_room = blockage_steps(self._equations, neutral), -1
            else:
                steps = sweep_steps(self._equations, neutral, solve="speed" not in given, chain=chain)
            changes = sorted(name for name in named if name.startswith("d ") and self.is_by_condition(name))
            shared = (*self._equations.conditions, *changes)
            self._programs[key] = Program(steps, request, shared, self._tuned, tape_room, uniform)
        return self._programs[key]

    def _job(self, program: Program, request: Request, given: Mapping[str, Value]) -> SweepJob:
        def slots(names: list[str] | tuple[str, ...]) -> Indices:
            return np.array([program.slots[name] for name in names], dtype=np.int64)

        shape = self.shape
        used = sorted(given.keys() & program.slots.keys(), key=lambda name: (name.startswith("d "), name))
        inputs = [name for name in used if np.ndim(given[name]) == 2]
        constants = [name for name in used if name not in inputs]
        seeds = [name for name in inputs if name.startswith("d ")]
        x, y = _stack([given["x"], given["y"]], shape[:1])
        rows, conditions, grouped = program.banks.shared, self._conditions, (self._order, self._groups)
        if any(map(self.is_by_condition, (*given, *request.totals))):
            known = dict(zip(self._equations.conditions, conditions, strict=True))
            conditions = _stack([given.get(name, known.get(name, 0.0)) for name in rows], shape[1:])
            if "sine" in given and not np.array_equal(conditions[1:3], self._conditions[1:3]):
                grouped = group_conditions(dict(zip(rows, conditions, strict=True)), self._chosen)
        summed = [name for name in request.totals if name in rows]
        return SweepJob(
            functions=program.addresses,
            mode=request.mode,
            x=x,
            y=y,
            span=float(np.hypot(np.ptp(x), np.ptp(y))),
            conditions=conditions,
            order=grouped[0],
            groups=grouped[1],
            constant_slots=slots(constants),
            constants=_stack([given[name] for name in constants], shape[:1]),
            input_slots=slots(inputs),
            inputs=_stack([given[name] for name in inputs], shape),
            seeds_from=len(inputs) - len(seeds),
            total_slots=slots([name for name in request.totals if name not in rows]),
            field_slots=slots(request.fields),
            watched_slots=slots(seeds + [name for name in program.slots if name.startswith("slope power")]),
            to_all=self._blockage,
            summed_rows=np.array([rows.index(name) for name in summed], dtype=np.int64),
            weights_from=len(self._conditions),
            skips="d hours" not in summed,
        )


def _totals(sweep: Sweep, item: tuple[_Task, Indices], _stop: object) -> Array:
    return sweep._on_threads(*item)[0]


def _stack(arrays: list[Value], shape: tuple[int, ...]) -> Array:
    stacked = np.empty((len(arrays), *shape))
    for row, array in zip(stacked, arrays, strict=True):
        row[...] = array
    return stacked
