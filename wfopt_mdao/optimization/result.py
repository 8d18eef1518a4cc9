"""What an optimization returns."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.breakdown import GWH as GWH
from wfopt_mdao.flow.breakdown import Breakdown, energy_record
from wfopt_mdao.flow.comparison import doubts
from wfopt_mdao.plant.layout import Layout

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal
    from wfopt_mdao.economics.statement import Statement

FORMAT_VERSION = 1
_BY_MODEL = ("aep_by_model_gwh", "initial_aep_by_model_gwh")

# Why a stage ended, where the optimizer did not end it. The first is a normal end.
NO_GAIN, TIME_LIMIT, ITERATION_LIMIT = "No further gain", "Time limit reached", "Iteration limit reached"


@dataclass(frozen=True, kw_only=True)
class StageRecord:
    """One run of the optimizer, of the flips of hub heights, or of the search for yaw or substations."""

    method: str = "gradients"  # or "lbfgs", "flips", "jumps", "serial refine" and so on
    variables: tuple[str, ...] = ("position",)  # those that it moved
    wec: float
    relax: float  # m
    boundary: str  # "exact" or "spline"; "none" where no turbine moves
    aep_gwh: float  # at the stage's end, with true wakes whatever `wec` is
    lcoe_per_mwh: float | None = None  # likewise, where it is the objective
    evaluations: int  # of the flow
    seconds: float
    converged: bool  # by the optimizer's own test
    message: str  # why it stopped


@dataclass(frozen=True, eq=False)
class Margin:
    """What each row has to spare on one constraint. It is negative where the constraint is broken."""

    name: str
    rule: str
    unit: str
    values: Array
    tolerance: float = 1e-3
    labels: tuple[str, ...] = ()  # of the rows; none where they are the turbines

    @property
    def broken(self) -> np.ndarray:
        return self.values < -self.tolerance

    @property
    def at_limit(self) -> np.ndarray:
        return (self.values < 100 * self.tolerance) & ~self.broken


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The best design found. Where none was feasible, `violations` says which turbines break what."""

    layout: Layout  # with every hub's height, and the types, yaw and switches that the case gave
    yaw: Array | None = None  # degrees, (turbines, conditions): the schedule, where yaw was free
    variables: tuple[str, ...] = ("position",)
    initial_x: Array
    initial_y: Array
    aep_gwh: float
    initial_aep_gwh: float  # of the given layout, or of the first start
    aep_fine_gwh: float  # the same layout on a 1° rose
    aep_no_wake_gwh: float
    turbine_aep_gwh: Array
    breakdown: Breakdown | None = None  # from gross to net, and the fixed farms' loss, in Wh
    aep_by_model_gwh: dict[str, float] = field(default_factory=dict)  # the case's own wake model first
    initial_aep_by_model_gwh: dict[str, float] = field(default_factory=dict)
    objective: str = "aep"
    appraisal: "Appraisal | None" = None  # where the case has economics, whatever the objective
    initial_lcoe_per_mwh: float | None = None
    statement: "Statement | None" = None  # to the meter, with any risk and revenue; only beside a breakdown
    feasible: bool  # within 1 mm of the exact geometry and spacing
    boundary_violation_m: float  # the greatest
    spacing_violation_m: float
    violations: tuple[str, ...] = ()
    margins: tuple[Margin, ...] = ()  # on the constraints beyond the site, the spacing and the cables
    figures: dict[str, Any] = field(default_factory=dict)  # of the objective and the constraints
    seconds: float
    stages: tuple[StageRecord, ...]
    seed: int
    optimizer: str  # the one that ran, never "auto"
    method: str = "stages"  # how the turbines were placed
    details: dict[str, Any] = field(default_factory=dict)  # that method's own figures
    notes: tuple[str, ...] = ()
    finished: bool = True  # False for the best so far of a run that is under way, or was stopped
    format_version: int = FORMAT_VERSION

    @property
    def x(self) -> Array:
        return self.layout.x

    @property
    def y(self) -> Array:
        return self.layout.y

    @property
    def hub_heights(self) -> Array:
        """In m; NaN for a result made by hand from a layout that has none."""
        heights = self.layout.hub_heights
        return np.full(len(self.layout), np.nan) if heights is None else heights

    @property
    def doubts(self) -> list[str]:
        """Where another wake model sees less than half of the gain. Another count of turbines is no gain."""
        is_alike = len(self.layout) == len(self.initial_x)
        return doubts(self.initial_aep_by_model_gwh, self.aep_by_model_gwh) if is_alike else []

    @property
    def lcoe_per_mwh(self) -> float | None:
        """In EUR, where the case has economics."""
        return None if self.appraisal is None else self.appraisal.lcoe_per_mwh

    @property
    def lcoe_breakdown_per_mwh(self) -> dict[str, float] | None:
        return None if self.appraisal is None else self.appraisal.cost.breakdown

    @property
    def substations(self) -> Array:
        """(S, 2), in m; empty where the case has no cables."""
        return np.empty((0, 2)) if self.appraisal is None else self.appraisal.substations

    def summary(self) -> dict[str, Any]:
        """What summary.json holds, in plain Python types."""
        least = {margin.name: float(margin.values.min()) for margin in self.margins}
        return {
            "format_version": self.format_version,
            "finished": self.finished,
            "aep_gwh": self.aep_gwh,
            "initial_aep_gwh": self.initial_aep_gwh,
            "aep_fine_gwh": self.aep_fine_gwh,
            "aep_no_wake_gwh": self.aep_no_wake_gwh,
            **({} if self.breakdown is None else energy_record(self.breakdown)),
            **{name: found for name in _BY_MODEL if (found := getattr(self, name))},
            "objective": self.objective,
            **({} if self.appraisal is None else self.appraisal.record()),
            **({} if self.appraisal is None else {"initial_lcoe_per_mwh": self.initial_lcoe_per_mwh}),
            **({} if self.statement is None else self.statement.record()),
            "feasible": self.feasible,
            "boundary_violation_m": self.boundary_violation_m,
            "spacing_violation_m": self.spacing_violation_m,
            "violations": list(self.violations),
            **({"least_margins": least} if least else {}),
            **self.figures,
            "seconds": self.seconds,
            "seed": self.seed,
            "optimizer": self.optimizer,
            "variables": list(self.variables),
            "method": self.method,
            "details": self.details,
            "stages": [asdict(stage) | {"variables": list(stage.variables)} for stage in self.stages],
            "notes": list(self.notes),
        }
