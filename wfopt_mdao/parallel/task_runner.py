"""Independent tasks spread over workers: threads, and under MPI those of every rank."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from time import perf_counter
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.parallel.ranks import free_ranks

Flag = NDArray[np.bool_]  # one element, so that compiled loops can watch it
_TICK = 0.1  # s


class TaskRunner:
    """Threads, since the tasks' time is spent in compiled code that holds no lock.

    `build` makes what the tasks share, once in each process. It, the tasks and their results can be pickled.
    A task may run on another machine, whose `perf_counter` is not ours: give it seconds, never a deadline.
    """

    def __init__(self, workers: int, build: Callable[[], Any]) -> None:
        self._workers, self._ranks = workers, free_ranks()
        self._worker_ranks = [0] * workers  # each worker's rank
        if ranks := self._ranks:
            self._key = ranks.share(self, build)
            self._worker_ranks += [rank for rank in ranks.others for _ in range(ranks.threads[rank])]
            ranks.flush()
        self.size = len(self._worker_ranks)
        self.context = build()
        self.failures: list[str] = []

    def map(
        self,
        task: Callable[[Any, Any, Flag], Any],
        items: Sequence[Any],
        deadline: float = math.inf,
        tick: Callable[[], object] = lambda: None,
    ) -> list[Any]:
        """`task(context, item, stop)` for each item, in order; None where it failed.

        `stop` is raised at `deadline` (by `perf_counter`), and a task must then return soon.
        """
        stop, ranks = np.zeros(1, dtype=bool), self._ranks
        free, running = deque(self._worker_ranks), dict[Future, int]()
        futures: list[Future] = []
        ticked = perf_counter()
        with self._pool(len(items), stop) as pool:
            while len(futures) < len(items) or running:
                while free and len(futures) < len(items):
                    item, rank = items[len(futures)], free.popleft()
                    if ranks and rank and not stop[0]:
                        futures.append(ranks.submit(rank, task, self._key, item))
                    else:
                        futures.append(pool.submit(task, self.context, item, stop))
                    running[futures[-1]] = rank
                if ranks:
                    ranks.wait(running, _TICK)
                else:
                    wait(running, _TICK, FIRST_COMPLETED)
                for future in [future for future in running if future.done()]:
                    # A broken rank fails at once, and would so draw all the tasks that are left.
                    if not (rank := running.pop(future)) or not future.exception():
                        free.append(rank)
                if perf_counter() >= deadline and not stop[0]:
                    self._halt(stop)
                if perf_counter() >= ticked + _TICK:
                    ticked = perf_counter()
                    tick()
        self.failures += [repr(future.exception()) for future in futures if future.exception()]
        return [None if future.exception() else future.result() for future in futures]

    def _halt(self, stop: Flag) -> None:
        stop[0] = True
        if self._ranks:
            self._ranks.stop()

    @contextmanager
    def _pool(self, tasks: int, stop: Flag) -> Iterator[ThreadPoolExecutor]:
        """The local workers. A sweep within a task gets only the cores that no other task has."""
        before = numba.get_num_threads()
        each = min(max(self._workers // max(tasks, 1), 1), before)
        pool = ThreadPoolExecutor(self._workers, "wfopt-task", numba.set_num_threads, (each,))
        try:
            numba.set_num_threads(1)
            if self._ranks:
                self._ranks.busy = True
            yield pool
        finally:
            self._halt(stop)
            pool.shutdown(wait=False)  # after an interrupt: a task that is still compiling sees no flag
            numba.set_num_threads(before)
            if self._ranks:
                self._ranks.busy = False
