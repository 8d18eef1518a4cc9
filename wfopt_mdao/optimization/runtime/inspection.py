"""OpenMDAO's recorder and N2 diagram, for the problems that an optimization sets up."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.groups.problem import build_problem
from wfopt_mdao.plant.case import Case

RECORD, DIAGRAM = "cases-{}.sql", "n2-{}.html"  # with the problem's number


@dataclass(eq=False)
class Inspection:
    folder: Path
    record: bool
    n2: bool
    problems: dict[om.Problem, int] = field(default_factory=dict)  # with their numbers

    def path(self, name: str, number: int) -> Path:
        return self.folder / name.format(number)


# Not seen by other threads, which could not share a database's connection.
_active: ContextVar[Inspection | None] = ContextVar("inspection", default=None)


@contextmanager
def inspecting(folder: str | Path, record: bool = True, n2: bool = True) -> Iterator[Inspection]:
    """Within this, each problem gets a record of its iterates, a diagram, or both, in `folder`.

    Problems are numbered from 1, or after those that the folder already holds.
    """
    inspection = Inspection(Path(folder).absolute(), record, n2)
    token = _active.set(inspection if record or n2 else None)
    try:
        yield inspection
    finally:
        _active.reset(token)
        for problem in inspection.problems:
            problem.cleanup()


def set_up(problem: om.Problem, mode: str) -> None:
    """Make a problem that has its driver ready to run, and to be recorded or drawn if that was asked."""
    if "singular_jac_behavior" in problem.driver.options:  # a turbine that meets no wake is no fault
        problem.driver.options["singular_jac_behavior"] = "ignore"
    _attach(problem)
    with warnings.catch_warnings():
        # OpenMDAO advises a mode by counting variables and constraints, not their colors.
        warnings.filterwarnings("ignore", "Inefficient choice", om.DerivativesWarning)
        problem.setup(mode=mode)
        problem.final_setup()
    inspection = _active.get()
    if inspection is not None and inspection.n2:
        path = inspection.path(DIAGRAM, inspection.problems[problem])
        om.n2(problem, outfile=str(path), show_browser=False, display_in_notebook=False)


def _attach(problem: om.Problem) -> None:
    if (inspection := _active.get()) is None:
        return
    inspection.folder.mkdir(parents=True, exist_ok=True)
    first = max(inspection.problems.values(), default=0) + 1
    number = next(
        k for k in count(first) if not any(inspection.path(name, k).exists() for name in (RECORD, DIAGRAM))
    )
    inspection.problems[problem] = number
    problem.options["work_dir"] = str(inspection.folder)
    if inspection.record:
        problem.driver.add_recorder(om.SqliteRecorder(inspection.path(RECORD, number)))
        problem.driver.recording_options["includes"] = ["AEP_farm", "?_turbines", "hub_heights", "wec_factor"]
        if hasattr(problem.model, "cost"):
            problem.driver.recording_options["includes"] += ["LCOE"]
        _name_runs(problem)


def inspect_design(case: Case, schedule: Array | None = None) -> None:
    """One evaluation of the case's layout, for a run whose method has no problem of its own."""
    flow = case.optimize.flow or "fused"
    problem = build_problem(
        case.without_market() if flow == "fused" else case,
        flow,
        yaw_schedule=schedule is not None,
        setup=False,
    )
    set_up(problem, "auto")
    if schedule is not None:
        problem.set_val("yaw_schedule", schedule)
    problem.run_driver()


def _name_runs(problem: om.Problem) -> None:
    """Each run of a driver counts its iterates from zero, and a reader would take them for the same ones."""
    run_driver, runs = problem.run_driver, count(1)

    def named(**options: Any) -> Any:
        return run_driver(**{"case_prefix": f"run{next(runs)}"} | options)

    problem.run_driver = named
