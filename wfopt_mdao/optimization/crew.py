"""Independent tasks spread over workers."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

Flag = NDArray[np.bool_]  # one element, so that compiled loops can watch it
_TICK = 0.1  # s


class Crew:
    """Threads, since the tasks' time is spent in compiled code that holds no lock.

    `build` makes what the tasks share, once in each process. It, the tasks and their results can be pickled.
    """

    def __init__(self, workers: int, build: Callable[[], Any]) -> None:
        self.size = workers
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
        stop = np.zeros(1, dtype=bool)
        with ThreadPoolExecutor(self.size, thread_name_prefix="wfopt-crew") as pool:
            try:
                futures = [pool.submit(task, self.context, item, stop) for item in items]
                while wait(futures, _TICK).not_done:
                    stop[0] = perf_counter() >= deadline
                    tick()
            finally:
                stop[0] = True
        self.failures += [repr(future.exception()) for future in futures if future.exception()]
        return [None if future.exception() else future.result() for future in futures]
