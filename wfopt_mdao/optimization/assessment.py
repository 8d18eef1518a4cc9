"""A given layout as a `Result`, so that it is written and drawn as an optimized one is."""

from collections.abc import Iterable
from dataclasses import replace
from time import perf_counter

import numpy as np

from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.optimization.runtime.scoring import fine_aep
from wfopt_mdao.optimization.study.study import Study
from wfopt_mdao.optimization.study.terms import Constraint
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array


def assess(case: Case, yaw: Array | None = None, *, constraints: Iterable[Constraint] = ()) -> Result:
    """The figures of the case's own layout, with no variables. `yaw` is a schedule (turbines, conditions)."""
    began, energy = perf_counter(), energy_breakdown(case, yaw)
    assert case.layout is not None
    layout = replace(case.layout, hub_heights=case.fleet.hub_heights[: case.count])
    appraisal, fine, on_fine = None, case.wind.fine(), energy.net
    if fine is not case.wind:
        on_fine = fine_aep(case.wind, FarmFlow(replace(case, wind=fine)), layout, yaw)
    if case.economics:
        from wfopt_mdao.economics.appraisal import appraise

        appraisal = appraise(case, energy.net)
    study = Study(case, constraints=constraints)
    design = study.design(np.column_stack([layout.x, layout.y]))
    design = replace(design, heights=case.fleet.hub_heights[: case.count], schedule=yaw)
    return Result(
        layout=layout if yaw is None else replace(layout, yaw=None),
        yaw=yaw,
        variables=(),
        initial_x=layout.x,
        initial_y=layout.y,
        aep_gwh=energy.net / GWH,
        initial_aep_gwh=energy.net / GWH,
        aep_fine_gwh=on_fine / GWH,
        aep_no_wake_gwh=energy.no_wake / GWH,
        turbine_aep_gwh=energy.turbine_aep / GWH,
        breakdown=energy,
        objective=case.optimize.objective,
        appraisal=appraisal,
        initial_lcoe_per_mwh=appraisal.lcoe_per_mwh if appraisal else None,
        **study.findings(design, layout.names, appraisal),
        seconds=perf_counter() - began,
        stages=(),
        seed=0,
        optimizer="none",
        method="given",
        details={} if yaw is None else {"yaw_table": True},
        notes=case.notes,
    )
