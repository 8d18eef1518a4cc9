"""The sound at each receptor."""

import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.siting_system import SitingSystem
from wfopt_mdao.siting.noise import NoiseModel
from wfopt_mdao.siting.places import Reading


class NoiseLevel(SitingSystem, om.ExplicitComponent):
    """The level of all turbines together after ISO 9613-2, in dB(A), which OpenMDAO has no unit for."""

    def setup(self) -> None:
        self._models = [NoiseModel(self.options["case"], night) for night in (False, True)]
        outputs: dict[str, tuple[str | None, str]] = {
            "noise_levels": (None, "Loudest level at each receptor, in dB(A)"),
            "night_noise_levels": (None, "The same under the operating rules of the night"),
        }
        self._declare(self._models[0].limits.size, outputs)

    def _read(self, points: Array, heights: Array, slopes: bool) -> tuple[Reading, ...]:
        return tuple(model.levels(points, heights, slopes) for model in self._models)
