"""What the components of noise, flicker and suitability share."""

from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.positions import add_positions, positions
from wfopt_mdao.components.shared.real_valued import STEP, RealValued
from wfopt_mdao.plant.case import Case
from wfopt_mdao.siting.places import Reading

_INPUTS = ("x_turbines", "y_turbines", "hub_heights")


class SitingSystem(RealValued):
    """A mix-in for a component whose outputs follow from the positions and the hub heights."""

    add_input: Any
    add_output: Any
    declare_partials: Any

    def initialize(self) -> None:
        self.options.declare(
            "case", types=Case, recordable=False, desc="The turbines, and the rule's section"
        )

    def _declare(self, size: int, outputs: dict[str, tuple[str | None, str]]) -> None:
        """Each output has its unit and its description."""
        case, self._names = self.options["case"], list(outputs)
        add_positions(self, np.column_stack([case.layout.x, case.layout.y]) if case.layout else case.count)
        self.add_input(
            "hub_heights", case.fleet.hub_heights[: case.count].copy(), units="m", desc="Hub heights"
        )
        self.set_check_partial_options("hub_heights", step=STEP, step_calc="abs")
        for name, (units, description) in outputs.items():
            self.add_output(name, np.zeros(size), units=units, desc=description)
        self.declare_partials("*", "*")

    def _read(self, points: Array, heights: Array, slopes: bool) -> tuple[Reading, ...]:
        """One for each output."""
        raise NotImplementedError

    def compute(self, inputs: Any, outputs: Any) -> None:
        for name, found in zip(
            self._names, self._read(positions(inputs), inputs["hub_heights"], False), strict=True
        ):
            outputs[name] = found.values

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        for name, found in zip(
            self._names, self._read(positions(inputs), inputs["hub_heights"], True), strict=True
        ):
            assert found.slopes is not None
            for axis, variable in enumerate(_INPUTS):
                partials[name, variable] = found.slopes[..., axis]
