"""A made-up result, for tests of what writes and draws one."""

import numpy as np

from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.layout import Layout


def made_up_result(**changes):
    layout = Layout([423974 + 1 / 3, 424500.1], [6151447 + 1 / 7, 6150000.0], ['A "1", west', "Ø2"])
    fields = {
        "layout": layout,
        "initial_x": layout.x + 100,
        "initial_y": layout.y - 50,
        "aep_gwh": 20 / 3,
        "initial_aep_gwh": 6.0,
        "aep_fine_gwh": 6.5,
        "aep_no_wake_gwh": 7.0,
        "turbine_aep_gwh": np.array([11 / 3, 3.0]),
        "feasible": True,
        "boundary_violation_m": 0.0,
        "spacing_violation_m": 0.0,
        "seconds": 1.5,
        "stages": (),
        "seed": 4,
        "optimizer": "slsqp",
    }
    return Result(**fields | changes)
