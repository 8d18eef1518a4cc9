"""What a run leaves behind so that another can go on from it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.result import Result, StageRecord
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.fingerprint import fingerprint
from wfopt_mdao.plant.validation import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class SavedDesign:
    points: Array  # m, (turbines, 2)
    heights: Array  # m
    schedule: Array | None  # degrees, (turbines, conditions); None: the case's own yaw
    aep_gwh: float | None  # None where it is not feasible
    initial: Array  # the points that it is compared with
    details: dict[str, Any]  # the method's figures for it
    lcoe_per_mwh: float | None = None  # where it is feasible, and that is the objective
    substations: Array | None = None  # m, (substations, 2), where they are free


@dataclass(frozen=True, eq=False, kw_only=True)
class Checkpoint:
    release: str  # that wrote it
    case: dict[str, str]  # the fingerprint
    seed: int
    optimizer: str
    time_limit: float | None  # s, for the run and its resumptions together
    seconds: float  # spent so far
    placed: bool  # whether the method has ended, and only hub heights and yaw are left to optimize
    finished: bool
    best: SavedDesign
    stages: tuple[StageRecord, ...]
    notes: tuple[str, ...]
    state: dict[str, Any]  # the method's own

    def case_to_resume(self, case: Case) -> Case:
        """`case`; but a run that began while sectors were refined linearly by default goes on so."""
        if fingerprint(case)["wind"] == self.case.get("wind"):
            return case
        note = "the run goes on with wind.interpolation: linear, with which it began"
        earlier = replace(case, wind=case.wind.linear(), notes=(*case.notes, note))
        return earlier if fingerprint(earlier)["wind"] == self.case.get("wind") else case

    def check(self, case: Case, seed: int) -> None:
        """Raise `InputError` unless this is of a run of that case with that seed."""
        now = fingerprint(case)
        if changed := sorted(name for name in now | self.case if now.get(name) != self.case.get(name)):
            raise InputError(f"the checkpoint is of another case, which differs in {', '.join(changed)}")
        if seed != self.seed:
            raise InputError(f"the checkpoint is of a run with seed {self.seed}, not {seed}")

    def is_extended_by(self, time_limit: float | None) -> bool:
        return time_limit is not None and self.time_limit is not None and time_limit > self.time_limit


# The result is None where there is no new one to show.
SaveCallback = Callable[[Checkpoint, Result | None], object]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C in a run that had a layout to show. `result` is the best that it had found."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
