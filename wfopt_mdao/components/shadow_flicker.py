"""The rotors' shadows at each receptor."""

import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.siting_system import SitingSystem
from wfopt_mdao.siting.flicker import FlickerModel
from wfopt_mdao.siting.places import Reading


class ShadowFlicker(SitingSystem, om.ExplicitComponent):
    """The astronomical worst case, in its smooth form."""

    def setup(self) -> None:
        self._model = FlickerModel(self.options["case"])
        outputs: dict[str, tuple[str | None, str]] = {
            "flicker_hours": ("h", "Shadow at each receptor in a year"),
            "flicker_minutes": ("min", "Shadow at each receptor on its worst day"),
        }
        self._declare(self._model.limits[0].size, outputs)

    def _read(self, points: Array, heights: Array, slopes: bool) -> tuple[Reading, ...]:
        return self._model.durations(points, heights, slopes, smooth=True)
