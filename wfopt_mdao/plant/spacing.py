"""Spacing that is longer along one direction."""

import math
from dataclasses import dataclass

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import assign, number

MOST_DIAMETERS = 20  # a greater spacing was most likely meant in metres


@dataclass(frozen=True)
class SpacingEllipse:
    """No turbine may stand in the ellipse round another. Its short half-axis is `min_spacing`."""

    spacing: float  # rotor diameters, the long half-axis
    direction: float  # degrees clockwise from north, of the long axis

    def __post_init__(self) -> None:
        assign(
            self,
            spacing=number("spacing", self.spacing, above=0),
            direction=number("direction", self.direction, least=0) % 360,
        )

    def metric(self, across: float) -> Array:
        """The symmetric (2, 2) map that shortens the long axis to `across`, which makes a circle."""
        angle = math.radians(self.direction)
        axis = np.array([math.sin(angle), math.cos(angle)])
        return np.eye(2) + (across / self.spacing - 1) * np.outer(axis, axis)
