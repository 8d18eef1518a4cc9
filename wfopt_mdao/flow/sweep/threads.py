"""Threads that take their work from one counter, inside compiled code, so that none waits for another."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic

from wfopt_mdao.flow.sweep.job import Indices
from wfopt_mdao.parallel.ranks import free_ranks


def share_out(work: Callable[[], None], taken: Indices, count: int) -> None:
    """Run `work` on Numba's count of threads. Each call does tasks until `taken[0]` has reached `count`."""
    ranks = free_ranks()
    threads = min(numba.get_num_threads(), count, ranks.threads[0] if ranks else count)
    others = []
    with suppress(RuntimeError):  # a pool takes no work once the main thread has ended; this one does it all
        for _ in range(threads - 1):
            others.append(_pool(os.getpid()).submit(work))
    try:
        work()
    finally:
        taken[0] = count  # after an interrupt, the others take no more
    for other in others:
        if not other.cancel():  # one that is still queued behind other sweeps has nothing left to do
            other.result()


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One for each process: threads do not survive a fork."""
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="wfopt-sweep")


@intrinsic
def _take_next(_context: Any, taken: Any) -> Any:
    """take_next(taken) returns taken[0] and adds 1 to it, in one step that no other thread can split."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = context.make_array(taken)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", address, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(taken), generate


take_next: Any = _take_next  # Numba supplies the first argument
