"""The wind that each turbine must stand."""

import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.siting_system import SitingSystem
from wfopt_mdao.siting.climate import each_alone
from wfopt_mdao.siting.inflow import inflow_angles
from wfopt_mdao.siting.places import Reading
from wfopt_mdao.siting.turbulence import EffectiveTurbulence


class SiteSuitability(SitingSystem, om.ExplicitComponent):
    """After IEC 61400-1, with the turbulence in its smooth form. Constrain `turbulence_ratios <= 1`."""

    def setup(self) -> None:
        self._model = EffectiveTurbulence(self.options["case"])
        outputs = {
            "turbulence_ratios": (None, "Each turbine's greatest effective turbulence over its class's"),
            "mean_speeds": ("m/s", "Mean free wind speed at each hub"),
            "inflow_angles": ("deg", "Steepest inflow at each hub"),
        }
        self._declare(self._model.case.count, outputs)

    def _read(self, points: Array, heights: Array, slopes: bool) -> tuple[Reading, ...]:
        model = self._model
        alone = model.wind.mean_speeds(points, heights), inflow_angles(model.case, points, heights)
        return model.ratios(points, heights, slopes, smooth=True), *map(each_alone, alone)
