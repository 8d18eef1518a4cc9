"""How many cores a process may keep busy."""

import math
import os
import socket
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_QUOTA = Path("/sys/fs/cgroup/cpu.max")


class Seat(NamedTuple):
    """Where a process runs."""

    machine: str
    cores: frozenset[int]  # those that it is allowed on
    quota: float = math.inf  # cores' worth of time, for all processes of its container

    @classmethod
    def here(cls) -> "Seat":
        cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
        try:
            time, period = map(int, _QUOTA.read_text().split())
        except (OSError, ValueError):  # no container, or no limit
            return cls(socket.gethostname(), frozenset(cores))
        return cls(socket.gethostname(), frozenset(cores), time / period)


def shares(seats: Sequence[Seat]) -> list[int]:
    """The threads for each process, at least one: a core that several may use is divided among them."""
    users = Counter((seat.machine, core) for seat in seats for core in seat.cores)
    neighbours = Counter(seat.machine for seat in seats)

    def share(seat: Seat) -> float:
        own = math.fsum(1 / users[seat.machine, core] for core in seat.cores)
        return min(own, seat.quota / neighbours[seat.machine])

    return [max(int(share(seat) + 1e-9), 1) for seat in seats]
