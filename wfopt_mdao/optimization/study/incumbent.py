"""The best design offered so far, and the record of the steps that led to it."""

from time import perf_counter
from typing import Any

from wfopt_mdao.optimization.result import NO_GAIN, TIME_LIMIT, StageRecord
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.study.design import Design
from wfopt_mdao.optimization.study.study import Study, Verdict

_UNSOUND = "no legal network was found for the best layout, so the first feasible one was kept"


class Incumbent:
    def __init__(self, study: Study, records: list[StageRecord] | None = None) -> None:
        self.study, self.records = study, [] if records is None else records
        self.best: Verdict | None = None
        self.first: Verdict | None = None  # the first feasible one

    @property
    def design(self) -> Design:
        assert self.best is not None
        return self.best.design

    @property
    def is_feasible(self) -> bool:
        return self.best is not None and self.best.is_feasible

    def offer(self, design: Design) -> bool:
        """Keep it if it is the best so far, and say whether it is."""
        found = self.study.judge(design, least=self.best.legality if self.best else ())
        if found and found.is_feasible:
            self.first = self.first or found
        if found is None or (self.best and found.rank <= self.best.rank):
            return False
        self.best = found
        return True

    def record(self, design: Design, began: float, **fields: Any) -> None:
        """Note a step that ended on `design`. `fields` of its `StageRecord` default to an exact stage's."""
        usual: dict[str, Any] = {"wec": 1.0, "relax": 0.0, "boundary": "exact", "converged": False}
        figures = self.study.figures(design)
        self.records.append(StageRecord(**usual | fields, **figures, seconds=perf_counter() - began))

    def offer_step(
        self, design: Design, method: str, variable: str, evaluations: int, began: float, clock: Clock
    ) -> None:
        """Record and offer the end of a step that moved no turbine."""
        ended = {"evaluations": evaluations, "message": TIME_LIMIT if clock.is_over else NO_GAIN}
        self.record(design, began, method=method, variables=(variable,), boundary="none", **ended)
        self.offer(design)

    def rank_on_final_networks(self) -> list[str]:
        """Judge the best design and the first on their final networks, which may rank them otherwise.

        One whose cables keep the rules beats one whose cables do not. Returns notes.
        """
        study, notes = self.study, []
        if not (self.first and study.case.collection):
            return []
        best, first, is_sound = self.design, self.first.design, study.cabling.is_sound
        if is_sound(best):
            designs = (
                [best, first]
                if study.objective.is_priced and study.case.layout and is_sound(first)
                else [best]
            )
        elif is_sound(first):
            designs, notes = [first], [_UNSOUND]
        else:
            designs = [best, first] if study.case.layout else [best]
        self.best = max(
            filter(None, (study.judge(each, "final") for each in designs)), key=lambda each: each.rank
        )
        return notes
