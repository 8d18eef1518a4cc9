"""Rank 0's side: have the other ranks call functions."""

import pickle
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from itertools import count
from typing import Any
from weakref import WeakKeyDictionary, finalize

from wfopt_mdao.parallel.cores import Seat, shares
from wfopt_mdao.parallel.line import Line


class RankError(RuntimeError):
    """A call failed on another rank."""


class Ranks:
    """`threads` has each rank's count of them, from rank 0 on."""

    def __init__(self, world: Any, threads: Sequence[int]) -> None:
        self.threads = list(threads)
        self.busy = False  # with tasks, so that none is free for a part of a sweep
        self._line, self._leader = Line(world), threading.get_ident()
        self._numbers = count()
        self._calls: dict[int, Future] = {}
        self._keys: WeakKeyDictionary[object, int] = WeakKeyDictionary()
        self._unused: list[int] = []

    @property
    def others(self) -> range:
        return range(1, len(self.threads))

    def share(self, owner: object, build: Callable[[], Any]) -> int:
        """The key of what `build` makes on each other rank, once, and keeps for as long as `owner` lives."""
        while self._unused:
            self._tell("drop", self._unused.pop())
        if owner not in self._keys:
            key = next(self._numbers)
            self._tell("build", key, pickle.dumps(build))
            self._keys[owner] = key
            finalize(owner, self._unused.append, key)
        return self._keys[owner]

    def submit(self, rank: int, task: Callable, key: int, item: Any, threads: int = 1) -> Future:
        """Start `task(shared, item, stop)` there, with so many threads for its sweeps. `wait` ends it."""
        number = next(self._numbers)
        self._line.send(rank, "call", number, key, threads, pickle.dumps((task, item)))
        self._calls[number] = Future()
        return self._calls[number]

    def stop(self) -> None:
        """Raise the flag of every call made so far."""
        self._tell("stop")

    def flush(self) -> None:
        """Call this before other work: a long message moves only while it is looked after."""
        while not self._line.sent():
            self._collect()
            time.sleep(self._line.pause())

    def wait(self, futures: Collection[Future], seconds: float) -> None:
        """Until any is done, for at most `seconds`. They may be of local threads too."""
        until = time.perf_counter() + seconds
        self._collect()
        while not wait(futures, self._line.pause(), FIRST_COMPLETED).done and time.perf_counter() < until:
            self._collect()

    def _tell(self, *message: Any) -> None:
        for rank in self.others:
            self._line.send(rank, *message)

    def _collect(self) -> None:
        for rank, number, answer, fault in self._line.received():
            future = self._calls.pop(number, None) or Future()  # an interrupt can leave an answer unclaimed
            if fault is None:
                future.set_result(pickle.loads(answer))
            else:
                future.set_exception(RankError(f"rank {rank}: {fault}"))

    def _dismiss(self) -> None:
        """Each rank answers after all else that it owes, so no message is left under way."""
        self._tell("quit")
        serving = set(self.others)
        while serving:
            serving -= {rank for rank, number, *_ in self._line.received() if number is None}
            time.sleep(self._line.pause())
        self.flush()


_ranks: Ranks | None = None


@contextmanager
def leading(world: Any, threads: Sequence[int]) -> Iterator[None]:
    global _ranks
    _ranks = ranks = Ranks(world, threads)
    try:
        yield
    finally:
        _ranks = None
        ranks._dismiss()


def free_ranks() -> Ranks | None:
    """The ranks, if this thread leads any and they have nothing else to do."""
    return _ranks if _ranks and not _ranks.busy and _ranks._leader == threading.get_ident() else None


@contextmanager
def limited(workers: int | None) -> Iterator[int]:
    """Let no rank use more than `workers` threads. Gives this one's count, never above its cores."""
    if (ranks := free_ranks()) is None:
        (cores,) = shares([Seat.here()])
        yield min(workers or cores, cores)
        return
    before = ranks.threads
    ranks.threads = [min(workers or cores, cores) for cores in before]
    try:
        yield ranks.threads[0]
    finally:
        ranks.threads = before
