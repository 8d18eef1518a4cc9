"""The other ranks' side: call what rank 0 asks for, and print nothing."""

import pickle
import signal
import time
import traceback
import warnings
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from wfopt_mdao.parallel.mailbox import Mailbox


def serve(world: Any, threads: int) -> None:
    """Until rank 0 dismisses this rank. A fault in a call is its answer; any other ends all ranks."""
    # The launcher sends these to all ranks, and rank 0 still needs the others to finish its files.
    before = {number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with warnings.catch_warnings(action="ignore"), ThreadPoolExecutor(threads) as pool:
            _Server(Mailbox(world), pool).run()
    except BaseException:
        traceback.print_exc()
        world.Abort(1)
    for number, handler in before.items():
        signal.signal(number, handler)


class _Server:
    """Answers each call with its number, its pickled result and any fault. `ranks.Ranks` sends the calls."""

    def __init__(self, mailbox: Mailbox, pool: ThreadPoolExecutor) -> None:
        self._mailbox, self._pool = mailbox, pool
        self._shared: dict[int, Future] = {}
        self._calls: dict[Future, int] = {}
        self._flag = np.zeros(1, dtype=bool)
        self._dismissed = False

    def run(self) -> None:
        mailbox = self._mailbox
        while self._calls or not self._dismissed:
            if self._calls:
                for future in wait(self._calls, mailbox.pause(), FIRST_COMPLETED).done:
                    fault = future.exception()
                    answer = (None, repr(fault)) if fault else (future.result(), None)
                    mailbox.send(0, self._calls.pop(future), *answer)
            else:
                time.sleep(mailbox.pause())
            for _, verb, *details in mailbox.received():
                getattr(self, verb)(*details)
        mailbox.send(0, None, None, None)  # no call's number: this is the last message
        while not mailbox.sent():
            time.sleep(mailbox.pause())

    def build(self, key: int, recipe: bytes) -> None:
        self._shared[key] = self._pool.submit(_build, recipe)

    def drop(self, key: int) -> None:
        del self._shared[key]

    def call(self, number: int, key: int, threads: int, order: bytes) -> None:
        self._calls[self._pool.submit(_call, self._shared[key], threads, order, self._flag)] = number

    def stop(self) -> None:
        self._flag[0] = True
        self._flag = np.zeros(1, dtype=bool)  # for later calls

    def quit(self) -> None:
        self.stop()
        self._dismissed = True


def _build(recipe: bytes) -> Any:
    build = pickle.loads(recipe)
    numba.set_num_threads(1)
    threadpool_limits(1, user_api="blas")
    return build()


def _call(shared: Future, threads: int, order: bytes, stop: np.ndarray) -> bytes:
    task, item = pickle.loads(order)
    numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))  # type: ignore[attr-defined]
    return pickle.dumps(task(shared.result(), item, stop))
