"""The figures of a finished design, all on the case's own wake model and exact geometry."""

from collections.abc import Iterable
from dataclasses import replace
from time import perf_counter

from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.optimization.workbench import Workbench
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.validation import Array


def result_of(
    bench: Workbench, initial: Array, notes: Iterable[str], *, seed: int, optimizer: str, began: float
) -> Result:
    """The workbench's best design. `began` is by `perf_counter`."""
    case, rules, points = bench.case, bench.rules, bench.resume()
    x, y = points.T.copy()
    layout = replace(case.layout or Layout(x, y), x=x, y=y, hub_heights=bench.heights)
    schedule = bench.schedule
    if "yaw" in case.optimize.variables:  # the schedule takes the place of any angles that were given
        layout = replace(layout, yaw=None)
        schedule = bench.flow.yaw[:, None].repeat(len(case.wind), axis=1) if schedule is None else schedule
    final = replace(case, layout=layout)
    breakdown = energy_breakdown(final, schedule)
    fine = _fine_aep(final, layout, schedule)
    outside, crowded = rules.worst(points)
    return Result(
        layout=layout,
        yaw=schedule,
        variables=case.optimize.variables,
        initial_x=initial[:, 0],
        initial_y=initial[:, 1],
        aep_gwh=breakdown.net / GWH,
        initial_aep_gwh=bench.flow.energy(*initial.T.copy()).aep / GWH,
        aep_fine_gwh=(breakdown.net if fine is None else fine) / GWH,
        aep_no_wake_gwh=breakdown.no_wake / GWH,
        turbine_aep_gwh=breakdown.turbine_aep / GWH,
        breakdown=breakdown,
        feasible=rules.feasible(points),
        boundary_violation_m=outside,
        spacing_violation_m=crowded,
        violations=rules.violations(points, layout.names),
        seconds=perf_counter() - began,
        stages=tuple(bench.records),
        seed=seed,
        optimizer=optimizer,
        notes=tuple(notes),
    )


def _fine_aep(case: Case, layout: Layout, schedule: Array | None) -> float | None:
    """In Wh on the 1° rose, with the angles that a controller would look up; None if it is the case's."""
    wind, fine = case.wind, case.wind.fine()
    if fine is wind:
        return None
    if schedule is not None:
        from wfopt_mdao.io.yaw_table import (
            YawTable,
        )  # only a schedule needs it, and `io` imports this package

        table = YawTable(layout.names, wind.direction, wind.speed, wind.turbulence_intensity, schedule)
        schedule = table.look_up(fine.direction, fine.speed, fine.turbulence_intensity)
    return FarmFlow(replace(case, wind=fine)).energy(layout.x, layout.y, yaw=schedule).aep
