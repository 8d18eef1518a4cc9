"""Messages between ranks. MPI's own waits keep a core busy, so nothing here blocks."""

from collections.abc import Iterator
from time import perf_counter
from typing import Any

_SHORTEST, _LONGEST = 1e-4, 0.02  # s, of a sleep between two looks
_LATENESS = 0.02  # a sleep as a share of the silence so far, and so the most by which a message is late


class Mailbox:
    """For one thread only. Messages from one rank to another arrive in order."""

    def __init__(self, world: Any) -> None:
        self._world = world
        self._sending: list[Any] = []
        self._last = perf_counter()

    def send(self, rank: int, *message: Any) -> None:
        self._sending.append(self._world.isend((self._world.rank, *message), rank))
        self._last = perf_counter()

    def sent(self) -> bool:
        """Move what is being sent along, and say whether all of it has gone."""
        self._sending = [request for request in self._sending if not request.Test()]
        return not self._sending

    def received(self) -> Iterator[tuple]:
        """What has arrived, each message led by its sender's rank."""
        self.sent()
        while self._world.iprobe() or self._world.iprobe():  # the first look may only fetch it
            self._last = perf_counter()
            yield self._world.recv()

    def pause(self) -> float:
        """How long to sleep before the next look: the longer the silence, the longer the sleep."""
        return min(max(_LATENESS * (perf_counter() - self._last), _SHORTEST), _LONGEST)
