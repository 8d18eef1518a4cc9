"""How many cores a process may keep busy."""

import math
import os
import socket
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_QUOTA = Path("/sys/fs/cgroup/cpu.max")  # a container's CPU time in each period, and the period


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


def thread_counts(placements: Sequence[Seat]) -> list[int]:
    """The threads for each process, at least one: a core that several may use is divided among them."""
    users = Counter((process.machine, core) for process in placements for core in process.cores)
    neighbours = Counter(process.machine for process in placements)

    def share(process: Seat) -> float:
        own = math.fsum(1 / users[process.machine, core] for core in process.cores)
        return min(own, process.quota / neighbours[process.machine])

    # The 1e-9 keeps three thirds of a core from being rounded down to none.
    return [max(int(share(process) + 1e-9), 1) for process in placements]
