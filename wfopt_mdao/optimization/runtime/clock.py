"""The time that a piece of work has, and what it tells its caller meanwhile."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter


@dataclass(frozen=True)
class Progress:
    fraction: float  # of the whole run, 0 to 1; it never falls
    label: str  # what is under way
    aep_gwh: float | None = None  # with true wakes, of the best feasible layout so far
    lcoe_per_mwh: float | None = None  # of the same layout, where it is the objective
    objective: float | None = None  # of the same layout, where it is neither of those
    notice: str | None = None  # what the user should know at once


ProgressCallback = Callable[[Progress], object]
Report = Callable[[float, str], object]  # the share of a piece of work that is done, and a label


@dataclass(frozen=True)
class Clock:
    deadline: float = math.inf  # by `perf_counter`
    report: Report = lambda share, label: None  # call it often

    @property
    def left(self) -> float:
        """In s."""
        return self.deadline - perf_counter()

    @property
    def is_over(self) -> bool:
        return self.left <= 0

    def part(self, share: float) -> "Clock":
        """For a step that gets this share, above zero, of the time left."""
        return self.lasting(float(share) * self.left)

    def lasting(self, seconds: float) -> "Clock":
        return Clock(perf_counter() + seconds, self.report)

    def showing(self, start: float, end: float, label: str = "") -> "Clock":
        """For a step that takes the work from one share to another. `label` takes the place of its own."""
        return Clock(self.deadline, lambda done, own: self.report(start + (end - start) * done, label or own))


UNLIMITED, OVER = Clock(), Clock(-math.inf)
