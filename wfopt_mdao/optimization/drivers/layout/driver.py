"""The driver that runs a case's method on a user's own model."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from wfopt_mdao.optimization.drivers.base import VectorDriver
from wfopt_mdao.optimization.drivers.layout.model import UserModel
from wfopt_mdao.optimization.drivers.layout.terms import UserObjective, translated
from wfopt_mdao.optimization.run import compile_first, default_limit, running, work
from wfopt_mdao.optimization.runtime.autosave import Autosave
from wfopt_mdao.optimization.runtime.clock import Progress
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Objective, Verdict
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.validation import InputError, number

_LESSON_SHARE = 0.04  # of the time, for one look at the model over the site
_LEAST_NODES = 4


class LayoutDriver(VectorDriver):
    """Steers by the case's cheap wake model and by what it learns of the user's, which alone judges.

    After a run the model holds the best feasible design, `result.success` says whether there is one,
    and `message` says what the design breaks if there is none. Recorders get each new best design.
    """

    label = "LayoutDriver"

    def declare_options(self) -> None:
        declare = self.options.declare
        declare(
            "case",
            None,
            types=Case,
            allow_none=True,
            recordable=False,
            desc="Site, turbines, wind and method.",
        )
        declare(
            "time_limit", None, allow_none=True, desc="In s. By default 60 for a search by time, else none."
        )
        declare("seed", 0, types=int, lower=0, desc="Of the random numbers.")
        declare("workers", None, types=int, allow_none=True, desc="The most threads to use.")
        declare("progress", None, allow_none=True, recordable=False, desc="Called often with a `Progress`.")
        declare("tol", 1e-6, lower=0.0, desc="By how much a feasible design may break a scaled constraint.")

    def run(self) -> bool:
        """Optimize. As OpenMDAO asks, True means failure."""
        began, options, case = perf_counter(), self.options, self._checked_case()
        limit = options["time_limit"]
        limit = default_limit(case) if limit is None else number("the time limit", limit, above=0)
        model = UserModel(self, case.count)
        case, constraints, samples = translated(_started_at(case, model), model, options["tol"])
        timed = perf_counter()
        model.responses(samples[0].moved(samples[0].points[::-1]))
        affordable = np.sqrt(_LESSON_SHARE * (limit or np.inf) / (perf_counter() - timed))
        objective = UserObjective(model, int(np.clip(affordable, _LEAST_NODES, Objective.nodes)))
        with running(case, options["seed"], None, options["workers"], objective, constraints) as job:
            began += compile_first(job, limit)
            self._shown: Verdict | None = None
            try:
                work(
                    job,
                    began,
                    limit,
                    lambda now: self._show(job, model, now),
                    Autosave(job, case, None, began, limit, None),
                )
            finally:  # after Ctrl-C too
                if job.incumbent.best:
                    model.hold(job.incumbent.design)
        best, names = job.incumbent.best, case.fleet.names[: case.count]
        assert best is not None
        broken = job.study.findings(best.design, names, None)["violations"]
        broken += () if np.isfinite(best.value) else (f"{objective.name} has no value",)
        self.notes = tuple(job.notes)
        self.message = (
            f"No feasible design was found: {'; '.join(broken[:5])}"
            if broken
            else "A feasible design was found"
        )
        self._show(
            job, model, Progress(1.0, "done", **best.figures() if best.is_feasible else {}), record=False
        )
        return bool(broken)

    def _show(self, job: Job, model: UserModel, now: Progress, record: bool = True) -> None:
        best = job.incumbent.best
        if record and best is not None and best is not self._shown and self.is_recorded:
            self._shown = best
            model.hold(best.design)
        if self.options["progress"] is not None:
            value = model.unscaled(best.value) if best and best.is_feasible else None
            self.options["progress"](replace(now, objective=value))

    def _checked_case(self) -> Case:
        """Costs, heights and yaw are the model's own business."""
        case = self.options["case"]
        if case is None or case.site is None:
            raise InputError("LayoutDriver needs a case with a site, as in LayoutDriver(case=case)")
        chosen, count = case.optimize.topology, case.count
        if chosen and (chosen.sweep or chosen.count_bounds(count, count + 1) != (count, count)):
            raise InputError(
                "the case's topology chooses the count of turbines, which a model cannot follow; "
                "give it one count, or use another method"
            )
        if self.problem.comm.size > 1:
            raise InputError("LayoutDriver runs the model in one process; start it without MPI")
        case = case.without_economics()
        return replace(case, optimize=replace(case.optimize, variables=("position",)))


def _started_at(case: Case, model: UserModel) -> Case:
    """With the model's positions as its layout, unless some coincide, as they do where none were set."""
    if len(np.unique(model.points, axis=0)) < case.count:
        return case
    x, y = model.points.T
    return replace(case, layout=replace(case.layout, x=x, y=y) if case.layout else Layout(x, y))
