"""Ctrl-C and SIGTERM, turned into one `KeyboardInterrupt` at a good moment."""

import signal
import threading
import time
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager

from wfopt_mdao.cli.console import tell

_PATIENCE = 0.5  # s, for the run to come by `check`
_ECHO = 2.0  # s; sooner than this, a second signal is the first one, passed on by a launcher


class Stop:
    """The run ends at its next `check`, or wherever it is if none comes soon. A second signal kills it."""

    def __init__(self) -> None:
        self.number = 0  # of the signal
        self.deferred = False  # once files are being finished, which is what a signal asks for
        self._when, self._overdue = 0.0, False
        self._timer = threading.Timer(_PATIENCE, self._insist)

    def check(self) -> None:
        if self.number and not self.deferred:
            self._timer.cancel()
            self._overdue = False
            raise KeyboardInterrupt

    def _insist(self) -> None:
        self._overdue = True
        interrupt_main(signal.Signals(self.number))

    def _handle(self, number: int, frame: object) -> None:
        if not self.number:
            self.number, self._when = number, time.monotonic()
            self._timer.start()
        elif self._overdue:
            self._overdue = False
            self.check()
        elif time.monotonic() > self._when + _ECHO:
            tell("wfopt: killed")
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)


@contextmanager
def stoppable() -> Iterator[Stop]:
    stop = Stop()
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, stop._handle) for number in numbers}
    try:
        yield stop
    finally:
        stop.deferred = True
        stop._timer.cancel()
        for number, handler in before.items():
            signal.signal(number, handler)
