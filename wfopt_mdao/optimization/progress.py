"""What a running optimization tells its caller."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    fraction: float  # of the whole run, 0 to 1; it never falls
    label: str  # what is under way
    aep_gwh: float | None = None  # with true wakes, of the best feasible layout so far
    lcoe_per_mwh: float | None = None  # of the same layout, where it is the objective


ProgressCallback = Callable[[Progress], object]
Report = Callable[[float, str], object]  # within a run: the share of one step that is done, and a label
