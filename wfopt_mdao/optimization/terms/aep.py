"""The net annual energy."""

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study import Design, Objective, Slopes, Steering, Study


class AepObjective(Objective):
    name, is_energy = "aep", True

    def value(self, study: Study, design: Design) -> float:
        return study.aep(design)

    def smooth(self, study: Study, design: Design, wec: float = 1.0) -> tuple[float, Slopes]:
        return study.energy_slopes(design, wec)

    def per_wh(self, study: Study, design: Design) -> float:
        return 1.0

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        return Steering()

    def output(self, study: Study, design: Design) -> tuple[str, float]:
        return "AEP_farm", 1.0
