"""Optimize a case, from its start to a checked result."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.spline_boundary import SplineBoundary
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.polish import GWH, Polisher
from wfopt_mdao.optimization.progress import Progress, ProgressCallback
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.optimization.rules import Rules
from wfopt_mdao.optimization.schedule import needs_spline, stages_for
from wfopt_mdao.optimization.spots import seeded_start
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.validation import InputError, number, whole_number

_SECONDS_FOR_SPLINE = 20.0  # a fit takes seconds and cannot be cut short, so with less left it is skipped


def optimize(
    case: Case,
    seed: int = 0,
    *,
    optimizer: str | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: ProgressCallback | None = None,
) -> Result:
    """The best layout found for `case`, never worse than a feasible given one.

    `optimizer` overrides the case's. `time_limit` is in seconds. `workers` caps the threads of the flow.
    Where no feasible layout is found, the result says so; no exception is raised.
    """
    began = perf_counter()
    seed = whole_number("seed", seed)
    deadline = math.inf if time_limit is None else began + number("the time limit", time_limit, above=0)
    workers = None if workers is None else whole_number("workers", workers, least=1)
    optimizer = choose_optimizer(case.optimize.optimizer if optimizer is None else optimizer, case.count)
    rules = Rules(case)
    rng = np.random.default_rng(seed)
    notes = []
    done = 0.0

    def report(share: float, label: str) -> None:
        nonlocal done
        done = min(max(done, share, (perf_counter() - began) / (deadline - began)), 1.0)
        if progress is not None:
            progress(Progress(done, label, polisher.best_aep_gwh))

    with _threads(workers):
        polisher = Polisher(case, rules, optimizer, rng)
        if case.layout is None:
            initial = seeded_start(rules, polisher.spots, case.count, rng)
        else:
            initial = np.column_stack([case.layout.x, case.layout.y])
        polisher.offer(initial)
        start, _ = polisher.mend(initial)
        if not len(polisher.best):
            raise InputError(f"the site is far too small for {case.count} turbines")

        stages = stages_for(case, rules.site)
        if stages and needs_spline(rules.site):
            if deadline - perf_counter() < _SECONDS_FOR_SPLINE:
                notes.append("there was no time to fit a smooth boundary, so the exact one steered")
            else:
                report(0.0, "fitting the boundary")
                polisher.steering = SplineBoundary.fit(rules.site)
        polisher.polish(start, stages, deadline, report)
        if perf_counter() >= deadline or any("Time limit" in run.message for run in polisher.records):
            notes.append("the time limit cut the stages short")

        x, y = polisher.best.T.copy()
        layout = Layout(x, y) if case.layout is None else replace(case.layout, x=x, y=y)
        energy = polisher.flow.energy(x, y)
        fine_wind = case.wind.fine()
        fine = energy if fine_wind is case.wind else FarmFlow(replace(case, wind=fine_wind)).energy(x, y)
        outside, crowded = rules.worst(polisher.best)
        result = Result(
            layout=layout,
            initial_x=initial[:, 0],
            initial_y=initial[:, 1],
            aep_gwh=float(energy.aep) / GWH,
            initial_aep_gwh=polisher.aep_gwh(initial),
            aep_fine_gwh=float(fine.aep) / GWH,
            aep_no_wake_gwh=float(polisher.flow.free_energy(x, y).aep) / GWH,
            turbine_aep_gwh=energy.turbine_aep / GWH,
            feasible=rules.feasible(polisher.best),
            boundary_violation_m=outside,
            spacing_violation_m=crowded,
            violations=rules.violations(polisher.best, layout.names),
            seconds=perf_counter() - began,
            stages=tuple(polisher.records),
            seed=seed,
            optimizer=optimizer,
            notes=tuple(notes),
        )
    report(1.0, "done")
    return result


@contextmanager
def _threads(workers: int | None) -> Iterator[None]:
    """Give the cores to the flow: BLAS threads spin after each small solve, and would starve it."""
    before = numba.get_num_threads()
    numba.set_num_threads(min(workers or before, before))
    try:
        with threadpool_limits(1, user_api="blas"):
            yield
    finally:
        numba.set_num_threads(before)
