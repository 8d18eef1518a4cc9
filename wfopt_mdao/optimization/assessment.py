"""A given layout as a `Result`, so that it is written and drawn as an optimized one is."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.optimization.rules import Rules, SpacingRules
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array
from wfopt_mdao.plant.yaw_lookup import YawLookup


def assess(case: Case, yaw: Array | None = None) -> Result:
    """The figures of the case's own layout, with no variables. `yaw` is a schedule (turbines, conditions)."""
    began, energy = perf_counter(), energy_breakdown(case, yaw)
    assert case.layout is not None
    layout = replace(case.layout, hub_heights=case.fleet.hub_heights[: case.count])
    rules, points = Rules(case) if case.site else SpacingRules(case), np.column_stack([layout.x, layout.y])
    outside, crowded = rules.worst(points)
    violations, appraisal = rules.violations(points, layout.names), None
    if case.economics:
        from wfopt_mdao.economics.appraisal import appraise

        appraisal = appraise(case, energy.net)
        violations += appraisal.faults
    if rules.cables:
        outside = max(outside, float(rules.cables.shortfalls(points, rules.cables.given).max()))
    return Result(
        layout=layout if yaw is None else replace(layout, yaw=None),
        yaw=yaw,
        variables=(),
        initial_x=layout.x,
        initial_y=layout.y,
        aep_gwh=energy.net / GWH,
        initial_aep_gwh=energy.net / GWH,
        aep_fine_gwh=_fine_aep(case, yaw, energy.net) / GWH,
        aep_no_wake_gwh=energy.no_wake / GWH,
        turbine_aep_gwh=energy.turbine_aep / GWH,
        breakdown=energy,
        objective=case.optimize.objective,
        appraisal=appraisal,
        initial_lcoe_per_mwh=appraisal.lcoe_per_mwh if appraisal else None,
        feasible=not violations,
        boundary_violation_m=outside,
        spacing_violation_m=crowded,
        violations=violations,
        seconds=perf_counter() - began,
        stages=(),
        seed=0,
        optimizer="none",
        method="given",
        details={} if yaw is None else {"yaw_table": True},
        notes=case.notes,
    )


def _fine_aep(case: Case, yaw: Array | None, aep: float) -> float:
    """In Wh on the 1° rose, with the angles that a controller would look up. `aep` is that on the case's."""
    wind, fine, own = case.wind, case.wind.fine(), slice(case.count)
    if fine is wind:
        return aep
    if yaw is not None:
        table = YawLookup(case.fleet.names[own], wind.direction, wind.speed, wind.turbulence_intensity, yaw)
        yaw = table.look_up(fine.direction, fine.speed, fine.turbulence_intensity)
    return FarmFlow(replace(case, wind=fine)).energy(case.fleet.x[own], case.fleet.y[own], yaw=yaw).aep
