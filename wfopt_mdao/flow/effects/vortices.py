"""The vortices of the Gauss-curl hybrid (King et al. 2021, Wind Energy Science 6), as in FLORIS.

A yawed rotor sheds one from its top and one from its bottom, and any rotor's wake rotates. Their flow across
the wind steers the wakes of the rotors behind, and stirs wakes so that they recover sooner.
"""

from dataclasses import dataclass, replace

import numpy as np

from wfopt_mdao.flow.effects.disc import grid_points
from wfopt_mdao.flow.wake_model import Rotor, Target
from wfopt_mdao.formula.expression import Value

_CORE = 0.2  # a vortex's radius, in diameters
_KARMAN = 0.41
_MIXING_GAIN = 2.0
_TINY = 1e-9


@dataclass(frozen=True)
class Vortices:
    tip_speed_ratio: float

    def steered(self, rotor: Rotor) -> Rotor:
        """With the further yaw whose own vortices would give the crossflow that it stands in."""
        points, pair = grid_points(rotor.height, rotor.diameter, rotor.shear)[0], self._shed(rotor, 1.0)[:2]
        own = sum(_swirl(rotor, pair, y, rotor.height + z)[0] for y, z, _ in points) / len(points)
        sine = np.clip(2 * rotor.crossflow / (own - _TINY), -1 + _TINY, 1 - _TINY)
        return replace(rotor, yaw=np.clip(rotor.yaw + np.arcsin(sine) / 2, -1.5, 1.5))

    def stirred(self, rotor: Rotor) -> Rotor:
        """With the kinetic energy of all flow across the wind, its own too, added to its turbulence."""
        across, up = self.flow(rotor, Target(0.0, 0.0, 0.0, rotor.diameter, rotor.ambient_speed))
        energy = (rotor.crossflow + across) ** 2 + (rotor.upflow + up) ** 2
        total = np.sqrt(rotor.turbulence**2 + energy / (3 * rotor.speed**2 + _TINY))
        return replace(rotor, turbulence=rotor.turbulence + _MIXING_GAIN * (total - rotor.turbulence))

    def flow(self, rotor: Rotor, target: Target) -> tuple[Value, Value]:
        """To the left and up, in m/s, as means over the target. FLORIS counts no downward flow."""
        shed = self._shed(rotor, np.sin(rotor.yaw) * np.cos(rotor.yaw))
        shed += [(-strength, -level) for strength, level in shed]  # their images in the ground
        hub, core = rotor.height + target.z - target.rise, (_CORE * rotor.diameter) ** 2
        points, across, up = grid_points(hub, target.diameter, rotor.shear)[0], 0.0, 0.0
        for y, z, share in points:
            level = hub + z
            length = _KARMAN * level / (1 + 8 * _KARMAN * level / rotor.diameter)  # Prandtl's
            viscosity = length**2 * abs(rotor.shear) * share * target.ambient_speed / level
            left = (
                core / (core + 4 * viscosity * target.x / (_mean_speed(rotor) + _TINY))
                if rotor.shear
                else 1.0
            )
            v, w = _swirl(rotor, shed, target.y + y, level)
            across, up = across + left * v, up + left * np.maximum(w, 0.0)
        return across / len(points), up / len(points)

    def _shed(self, rotor: Rotor, skew: Value) -> list[tuple[Value, Value]]:
        """The circulation and the level of the top vortex, the bottom one, and the wake's rotation."""
        radius, induction = rotor.diameter / 2, rotor.induction
        strength = skew * np.pi / 8 * rotor.diameter * _mean_speed(rotor) * rotor.ct
        top, bottom = (np.maximum(1 + side * radius / rotor.height, _TINY) ** rotor.shear for side in (1, -1))
        rotation = np.pi * radius * induction * (1 - induction) * rotor.speed / self.tip_speed_ratio
        return [
            (strength * top, rotor.height + radius),
            (-strength * bottom, rotor.height - radius),
            (rotation, rotor.height),
        ]


def _mean_speed(rotor: Rotor) -> Value:
    points = grid_points(rotor.height, rotor.diameter, rotor.shear)[0]
    return rotor.ambient_speed * (sum(share for *_, share in points) / len(points))


def _swirl(rotor: Rotor, vortices: list[tuple[Value, Value]], y: Value, level: Value) -> tuple[Value, Value]:
    """The flow of Lamb-Oseen vortices, to the left and up."""
    core, across, up = (_CORE * rotor.diameter) ** 2, 0.0, 0.0
    for strength, centre in vortices:
        z = level - centre
        rate = (
            strength
            / (2 * np.pi)
            * ((1 - np.exp(-(y**2) / core) * np.exp(-(z**2) / core)) / (y**2 + z**2 + _TINY))
        )
        across, up = across + rate * z, up - rate * y
    return across, up
