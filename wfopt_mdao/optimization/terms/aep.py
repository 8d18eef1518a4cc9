"""The net annual energy."""

import numpy as np

from wfopt_mdao.optimization.study import Design, Objective, Slopes, Steering, Study
from wfopt_mdao.plant.validation import Array


class Energy(Objective):
    name, is_energy = "aep", True

    def value(self, study: Study, design: Design) -> float:
        return study.aep(design)

    def smooth(self, study: Study, design: Design, wec: float = 1.0) -> tuple[float, Slopes]:
        farm = study.farm(design)
        wrt = ("x", "y", "height")[: 3 if farm.bounds.free.size else 2]
        energy = farm.smooth_flow.energy(*design.xy, design.heights, design.schedule, wec, wrt)
        x, y, *height = (energy.gradient[name] for name in wrt)
        return energy.aep, {"points": np.column_stack([x, y]), **dict(zip(["heights"], height, strict=False))}

    def per_wh(self, study: Study, design: Design) -> float:
        return 1.0

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        return Steering()

    def output(self, study: Study, design: Design) -> tuple[str, float]:
        return "AEP_farm", 1.0
