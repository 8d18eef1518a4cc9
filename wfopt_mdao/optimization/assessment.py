"""A given layout as a `Result`, so that it is written and drawn as an optimized one is."""

from collections.abc import Iterable
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.binning import binned
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.optimization.runtime.scoring import Scorer
from wfopt_mdao.optimization.study import Constraint, Study
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError


def assess(case: Case, yaw: Array | None = None, *, constraints: Iterable[Constraint] = ()) -> Result:
    """The figures of the case's own layout, with no variables. `yaw` is a schedule (turbines, conditions)."""
    if case.layout is None:
        raise InputError("energy needs a layout, and the case gives only a count of turbines")
    began, study = perf_counter(), Study(case if yaw is not None else binned(case), constraints=constraints)
    design = study.design(np.column_stack([case.layout.x, case.layout.y]))
    design = replace(design, heights=case.fleet.hub_heights[: case.count], schedule=yaw)
    idle: dict[str, Any] = {
        "variables": (),
        "stages": (),
        "seed": 0,
        "optimizer": "none",
        "method": "given",
        "finished": True,
    }
    details = {} if yaw is None else {"yaw_table": True}
    return Scorer(study, None, case).result(design, began, True, **idle, details=details, notes=case.notes)
