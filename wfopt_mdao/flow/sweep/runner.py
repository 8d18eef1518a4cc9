"""Run the sweep over a case's conditions, on several threads, and under MPI on every rank."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from functools import cache, partial
from typing import Any

import numba
import numpy as np

from wfopt_mdao.flow.equations import Equations
from wfopt_mdao.flow.formula.expression import Value
from wfopt_mdao.flow.formula.machine import LANES
from wfopt_mdao.flow.sweep import kernel
from wfopt_mdao.flow.sweep.program import DEPTH, VALUE, Program, Request
from wfopt_mdao.flow.sweep.steps import sweep_steps
from wfopt_mdao.parallel.ranks import Ranks, free_ranks
from wfopt_mdao.plant.validation import Array

_CHUNK_WORK = 500_000  # turbines² × vectors: about a millisecond
_TUNED_WORK = 2_000_000  # from which a faster program soon repays its compiling
_MOST_CHUNKS = 128
_CHUNKS_FOR_RANKS = 16  # fewer are done before another rank has heard of them
_CLOSE = np.radians(0.5)  # directions within one such step may share a group

_Order = tuple[Request, dict[str, Value], bool, bool, int]  # with `given`, `chain`, `wakes` and the chunks


class Sweep:
    """The sweep over the conditions of `equations`, or those of them that `chosen` lists."""

    def __init__(self, equations: Equations, chosen: kernel.Indices | None = None) -> None:
        self._equations = equations
        self._conditions = np.array(list(equations.conditions.values()))
        self._order, self._groups = _group(equations.conditions, chosen)
        # Compiled in while all turbines have them, which spares the terms that they cancel.
        self._usual = {"yaw": 0.0, "wec": 1.0, "height": equations.hub_height}
        self._tuned = self._work(wakes=True) >= _TUNED_WORK
        self.pairs = 0  # evaluated in this process so far, counting each condition and each pass
        self._programs: dict[tuple, Program] = {}
        self._recipe: Callable[[], Sweep] | None = partial(Sweep, equations, chosen)  # for other ranks

    def select(self, columns: kernel.Indices) -> "Sweep":
        """A sweep whose C conditions are these, in this order and with any repeats. Programs are shared."""
        other = copy(self)
        other._conditions = np.ascontiguousarray(self._conditions[:, columns])
        named = dict(zip(self._equations.conditions, other._conditions, strict=True))
        other._order, other._groups = _group(named, None)
        other._recipe = None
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
        Without `wakes`, each turbine stands alone.
        """
        request = Request(frozenset({*self._equations.turbines, *given}), totals, fields, mode)
        groups = self._groups.size - 1
        # The chunks depend on the problem alone and are summed in order, so threads and ranks change nothing.
        chunks = int(np.clip(self._work(wakes) // _CHUNK_WORK, 1, max(min(_MOST_CHUNKS, groups), 1)))
        order = (request, dict(given), chain, wakes, chunks)
        # Fields would take longer to send than to compute.
        if not fields and chunks >= _CHUNKS_FOR_RANKS and self._recipe and (ranks := free_ranks()):
            sums, columns = self._spread(ranks, ranks.share(self, self._recipe), order), np.empty(0)
        else:
            sums, columns = self._chunks(order, range(chunks))
        return dict(zip((*totals, *fields), (*sums.sum(axis=0), *columns), strict=True))

    def _work(self, wakes: bool) -> int:
        n = self._equations.turbines["kind"].size
        return n * (n * wakes + 40) * max(self._groups.size - 1, self._order.size // LANES)

    def _chunks(self, order: _Order, chosen: Sequence[int]) -> tuple[Array, Array]:
        """The totals of each chunk chosen, and the fields."""
        request, given, chain, wakes, chunks = order
        given = {**self._equations.turbines, **given}
        job = self._job(self._program(request, given, chain), request, given)._replace(wakes=wakes)
        n, groups = job.x.size, self._groups.size - 1
        sums = np.empty((len(chosen), len(request.totals), n))
        columns = np.zeros((len(request.fields), n, self._conditions.shape[1]))
        pairs = [0] * len(chosen)

        def run_chunk(row: int) -> None:
            k = chosen[row]
            pairs[row] = kernel.sweep(
                job, k * groups // chunks, (k + 1) * groups // chunks, sums[row], columns
            )

        _share_out(run_chunk, len(chosen))
        self.pairs += sum(pairs)
        return sums, columns

    def _spread(self, ranks: Ranks, key: int, order: _Order) -> Array:
        """Each chunk's totals. They are dealt round, since neighbouring directions cost alike."""
        owners = np.resize(np.repeat(np.arange(len(ranks.threads)), ranks.threads), order[-1])
        hands = [np.flatnonzero(owners == rank).tolist() for rank in range(owners.max() + 1)]
        calls = [
            ranks.submit(rank, _totals, key, (order, hands[rank]), ranks.threads[rank])
            for rank in range(1, len(hands))
        ]
        ranks.flush()
        parts = [self._chunks(order, hands[0])[0]]
        for call, hand in zip(calls, hands[1:], strict=True):
            while not call.done():
                ranks.wait([call], 1.0)
            # Done again here, a fault either goes away or is raised where the user can see it.
            parts.append(self._chunks(order, hand)[0] if call.exception() else call.result())
        return np.concatenate(parts)[np.argsort(np.concatenate(hands))]

    def _program(self, request: Request, given: Mapping[str, Value], chain: bool) -> Program:
        named = {*request.given, *request.totals, *request.fields}
        # A schedule that is all zeros is about to change, and not worth a program of its own.
        steady = [k for k in self._usual if f"d {k}" not in named and np.ndim(given[k]) < 2]
        neutral = {k: self._usual[k] for k in steady if np.all(given[k] == self._usual[k])}
        key = (request, chain, *neutral)
        if key not in self._programs:
            steps = sweep_steps(self._equations, neutral, "speed" not in given, chain)
            self._programs[key] = Program(steps, request, tuple(self._equations.conditions), self._tuned)
        return self._programs[key]

    def _job(self, program: Program, request: Request, given: Mapping[str, Value]) -> kernel.Job:
        def slots(names: list[str] | tuple[str, ...]) -> kernel.Indices:
            return np.array([program.slots[name] for name in names], dtype=np.int64)

        shape = (self._equations.turbines["kind"].size, self._conditions.shape[1])
        used = sorted(given.keys() & program.slots.keys(), key=lambda name: (name.startswith("d "), name))
        inputs = [name for name in used if np.ndim(given[name]) == 2]
        constants = [name for name in used if name not in inputs]
        seeds = [name for name in inputs if name.startswith("d ")]
        x, y = _stack([given["x"], given["y"]], shape[:1])
        return kernel.Job(
            functions=program.addresses,
            mode=request.mode,
            slot_count=len(program.slots),
            x=x,
            y=y,
            span=float(np.hypot(np.ptp(x), np.ptp(y))),
            conditions=self._conditions,
            order=self._order,
            groups=self._groups,
            constant_slots=slots(constants),
            constants=_stack([given[name] for name in constants], shape[:1]),
            input_slots=slots(inputs),
            inputs=_stack([given[name] for name in inputs], shape),
            seeds_from=len(inputs) - len(seeds),
            total_slots=slots(request.totals),
            field_slots=slots(request.fields),
            watched_slots=slots(seeds + [name for name in program.slots if name.startswith("slope power")]),
        )


def _totals(sweep: Sweep, item: tuple[_Order, list[int]], stop: object) -> Array:
    return sweep._chunks(*item)[0]


def is_compiled(function: Any = kernel.sweep) -> bool:
    """Whether a kernel is in memory or cached on disk. If not, its first call takes some seconds."""
    # Only Numba knows whether its cache is stale, and it has no public way to ask.
    with suppress(AttributeError):
        return bool(function.signatures or function._cache._cache_file._load_index())
    return True


def _group(
    conditions: Mapping[str, Array], chosen: kernel.Indices | None
) -> tuple[kernel.Indices, kernel.Indices]:
    """Conditions by direction and then speed, and where each group that the kernel can hold starts."""
    chosen = np.arange(conditions["sine"].size) if chosen is None else chosen
    angle = np.arctan2(conditions["sine"], conditions["cosine"])
    order = chosen[np.lexsort((conditions["wind_speed"][chosen], angle[chosen]))]
    angle = angle[order]
    # Directions with too few conditions to fill a vector join their neighbours.
    sparse = np.searchsorted(angle, angle, side="right") - np.searchsorted(angle, angle) < LANES
    begins = np.ones(order.size, dtype=bool)
    begins[1:] = np.where(sparse[1:] & sparse[:-1], np.diff(angle // _CLOSE), np.diff(angle)) != 0
    place = np.arange(order.size) - np.flatnonzero(begins)[begins.cumsum() - 1]  # within its run
    starts = np.flatnonzero(place % (DEPTH * LANES) == 0)
    return order.astype(np.int64), np.append(starts, order.size).astype(np.int64)


def _stack(arrays: list[Value], shape: tuple[int, ...]) -> Array:
    stacked = np.empty((len(arrays), *shape))
    for row, array in zip(stacked, arrays, strict=True):
        row[...] = array
    return stacked


def _share_out(task: Callable[[int], None], count: int) -> None:
    """Run tasks 0 to count - 1 on Numba's count of threads, each taking the next as it comes free."""
    waiting = iter(range(count))

    def work() -> None:
        for k in waiting:
            task(k)

    ranks = free_ranks()
    threads = min(numba.get_num_threads(), count, ranks.threads[0] if ranks else count)
    others = [_pool(os.getpid()).submit(work) for _ in range(threads - 1)]
    try:
        work()
    finally:
        list(waiting)  # after an interrupt, the others take no more
    for other in others:
        other.result()


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One for each process: threads do not survive a fork."""
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="wfopt-sweep")
