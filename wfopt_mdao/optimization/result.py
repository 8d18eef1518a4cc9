"""What an optimization returns."""

from dataclasses import asdict, dataclass
from typing import Any

from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.validation import Array

FORMAT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class StageRecord:
    """One run of the optimizer."""

    wec: float
    relax: float  # m
    boundary: str  # "exact" or "spline"
    aep_gwh: float  # at the stage's end, with true wakes whatever `wec` is
    evaluations: int  # of the flow
    seconds: float
    converged: bool  # by the optimizer's own test
    message: str  # why it stopped


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The best layout found. Where none was feasible, `violations` says which turbines break what."""

    layout: Layout
    initial_x: Array
    initial_y: Array
    aep_gwh: float
    initial_aep_gwh: float  # of the given layout, or of the first start
    aep_fine_gwh: float  # the same layout on a 1° rose
    aep_no_wake_gwh: float
    turbine_aep_gwh: Array
    feasible: bool  # within 1 mm of the exact geometry and spacing
    boundary_violation_m: float  # the greatest
    spacing_violation_m: float
    violations: tuple[str, ...] = ()
    seconds: float
    stages: tuple[StageRecord, ...]
    seed: int
    optimizer: str  # the one that ran, never "auto"
    notes: tuple[str, ...] = ()
    format_version: int = FORMAT_VERSION

    @property
    def x(self) -> Array:
        return self.layout.x

    @property
    def y(self) -> Array:
        return self.layout.y

    def summary(self) -> dict[str, Any]:
        """What summary.json holds, in plain Python types."""
        return {
            "format_version": self.format_version,
            "aep_gwh": self.aep_gwh,
            "initial_aep_gwh": self.initial_aep_gwh,
            "aep_fine_gwh": self.aep_fine_gwh,
            "aep_no_wake_gwh": self.aep_no_wake_gwh,
            "feasible": self.feasible,
            "boundary_violation_m": self.boundary_violation_m,
            "spacing_violation_m": self.spacing_violation_m,
            "violations": list(self.violations),
            "seconds": self.seconds,
            "seed": self.seed,
            "optimizer": self.optimizer,
            "stages": [asdict(stage) for stage in self.stages],
            "notes": list(self.notes),
        }
