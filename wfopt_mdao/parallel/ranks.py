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

from wfopt_mdao.parallel.cores import Seat, thread_counts
from wfopt_mdao.parallel.mailbox import Mailbox


class RankError(RuntimeError):
    """A call failed on another rank."""


class Ranks:
    """The other ranks, as rank 0 sees them. `threads` is each rank's count of threads, from rank 0 on.

    Each message that it sends names a method of `server._Server`, and then its arguments.
    """

    def __init__(self, world: Any, threads: Sequence[int]) -> None:
        self.threads = list(threads)
        self.busy = False  # with tasks, so that none is free for a part of a sweep
        self._mailbox, self._leader = Mailbox(world), threading.get_ident()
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
            self._send_to_all("drop", self._unused.pop())
        if owner not in self._keys:
            key = next(self._numbers)
            self._send_to_all("build", key, pickle.dumps(build))
            self._keys[owner] = key
            finalize(owner, self._unused.append, key)
        return self._keys[owner]

    def submit(self, rank: int, task: Callable, key: int, item: Any, threads: int = 1) -> Future:
        """Start `task(shared, item, stop)` there, with `threads` for its sweeps. `wait` collects it."""
        number = next(self._numbers)
        self._mailbox.send(rank, "call", number, key, threads, pickle.dumps((task, item)))
        self._calls[number] = Future()
        return self._calls[number]

    def stop(self) -> None:
        """Set the `stop` flag of every call made so far."""
        self._send_to_all("stop")

    def flush(self) -> None:
        """Call this before other work: MPI moves a long message only while its sender polls."""
        while not self._mailbox.sent():
            self._collect()
            time.sleep(self._mailbox.pause())

    def wait(self, futures: Collection[Future], seconds: float) -> None:
        """Until any is done, for at most `seconds`. They may be of local threads too."""
        until = time.perf_counter() + seconds
        self._collect()
        while not wait(futures, self._mailbox.pause(), FIRST_COMPLETED).done and time.perf_counter() < until:
            self._collect()

    def _send_to_all(self, *message: Any) -> None:
        for rank in self.others:
            self._mailbox.send(rank, *message)

    def _collect(self) -> None:
        for rank, number, answer, fault in self._mailbox.received():
            future = self._calls.pop(number, None) or Future()  # an interrupt can leave an answer unclaimed
            if fault is None:
                future.set_result(pickle.loads(answer))
            else:
                future.set_exception(RankError(f"rank {rank}: {fault}"))

    def _dismiss(self) -> None:
        """Each rank answers after all else that it owes, so no message is left under way."""
        self._send_to_all("quit")
        serving = set(self.others)
        while serving:
            serving -= {rank for rank, number, *_ in self._mailbox.received() if number is None}
            time.sleep(self._mailbox.pause())
        self.flush()


_ranks: Ranks | None = None


@contextmanager
def leading(world: Any, threads: Sequence[int]) -> Iterator[None]:
    """Within this, `free_ranks` gives the other ranks. At its end they are told to quit."""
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
        (cores,) = thread_counts([Seat.here()])
        yield min(workers or cores, cores)
        return
    before = ranks.threads
    ranks.threads = [min(workers or cores, cores) for cores in before]
    try:
        yield ranks.threads[0]
    finally:
        ranks.threads = before
