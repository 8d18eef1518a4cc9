"""Ctrl-C and SIGTERM, turned into one `KeyboardInterrupt` at a good moment."""

import signal
import sys
import threading
import time
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from wfopt_mdao.cli.console import Status, tell

_WAIT_FOR_CHECK = 0.5  # s; after this, the run is interrupted wherever it is
_REPEAT_WINDOW = 2.0  # s; sooner than this, a second signal is the first one, passed on by a launcher


class StopRequest:
    """A signal ends the command at once. A `checked` one ends at its next `check`, if that comes soon.

    A second signal kills the process.
    """

    def __init__(self) -> None:
        self.signal_number = 0  # until one comes
        self.checked = False  # whether the command calls `check` as it works
        self.deferred = False  # while files are being written, which a first signal must not interrupt
        self._received_at, self._overdue = 0.0, False
        self._timer = threading.Timer(_WAIT_FOR_CHECK, self._interrupt)

    @property
    def status(self) -> Status:
        return Status.TERMINATED if self.signal_number == signal.SIGTERM else Status.INTERRUPTED

    def check(self) -> None:
        if self.signal_number and not self.deferred:
            self._timer.cancel()
            self._overdue = False
            raise KeyboardInterrupt

    def _wait_for_check(self) -> None:
        self._timer = threading.Timer(_WAIT_FOR_CHECK, self._interrupt)
        self._timer.start()

    def _interrupt(self) -> None:
        """From the timer's thread: have the main thread call `_handle` again."""
        self._overdue = True
        interrupt_main(signal.Signals(self.signal_number))

    def _handle(self, number: int, frame: object) -> None:
        if not self.signal_number:
            self.signal_number, self._received_at = number, time.monotonic()
            if self.checked:
                self._wait_for_check()
            else:
                self.check()
        elif self._overdue:
            self._overdue = False
            self.check()
        elif time.monotonic() > self._received_at + _REPEAT_WINDOW:
            tell("wfopt: killed")
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)


@contextmanager
def stoppable() -> Iterator[StopRequest]:
    """Handle both signals within this. Python allows that only on the main thread."""
    stop, hook = StopRequest(), sys.unraisablehook

    def try_again(dropped: Any) -> None:
        """Python drops what is raised in a finalizer or a callback from C, and the compiler runs many."""
        if stop.signal_number and dropped.exc_type is KeyboardInterrupt:
            stop._wait_for_check()
        elif not stop.signal_number:  # after one, half-made objects complain as they go
            hook(dropped)

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, stop._handle) for number in numbers}
    sys.unraisablehook = try_again
    try:
        yield stop
    finally:
        stop.deferred = True
        stop._timer.cancel()
        sys.unraisablehook = hook
        for number, handler in before.items():
            signal.signal(number, handler)
