"""The look-up that a controller makes in a yaw schedule."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError, one_of

_WIDEST_GAP = 90.0  # degrees; directions further apart have nothing in common
_TIE_BREAK = 1e-3  # turbulence only chooses among rows of one direction and speed


@dataclass(frozen=True, eq=False)
class YawLookup:
    """Each turbine's angle in some conditions, a row for each."""

    names: tuple[str, ...]
    direction: Array  # degrees, one for each row
    speed: Array  # m/s
    turbulence_intensity: Array | None
    angles: Array  # degrees, (turbines, rows)

    def look_up(
        self,
        direction: ArrayLike,
        speed: ArrayLike,
        turbulence_intensity: ArrayLike | None = None,
        interpolation: str = "linear",
    ) -> Array:
        """Each turbine's angle in the free wind given: shape (turbines,), or (turbines, ...) for arrays.

        `linear` interpolates in speed and around the compass; rows that form no grid give the `nearest`.
        Angles fade to zero over 1 m/s beyond the speeds listed, and over 1° into a gap of more than 90°.
        Among rows that differ only in turbulence, the nearest is taken.
        """
        one_of("interpolation", interpolation, ("linear", "nearest"))
        directions, speeds, pairs, several = self._axes
        if turbulence_intensity is None and several:
            raise InputError("the yaw table depends on turbulence, so a look-up needs turbulence_intensity")
        try:
            given = direction, speed, 0.0 if turbulence_intensity is None else turbulence_intensity
            wind = np.array(np.broadcast_arrays(*given), dtype=float)
        except (TypeError, ValueError):
            raise InputError(
                "direction, speed and turbulence must be numbers, or arrays of one shape"
            ) from None
        if not np.isfinite(wind).all():
            raise InputError("direction, speed and turbulence must be finite")
        angle, value, turbulence = wind[0] % 360, wind[1], wind[2]

        left, right, turned = _between(np.r_[directions[-1] - 360, directions, directions[0] + 360], angle)
        slow, fast, risen = _between(speeds, value)
        astray = np.where(right - left > _WIDEST_GAP, np.minimum(angle - left, right - angle), 0.0)
        beyond = np.abs(value - np.clip(value, speeds[0], speeds[-1]))
        cover = np.maximum(1 - astray, 0) * np.maximum(1 - beyond, 0)
        if interpolation == "nearest" or pairs < directions.size * speeds.size:
            return cover * self.angles[:, self._nearest(angle, value, turbulence)] + 0.0
        corners = [
            share * part * self.angles[:, self._nearest(side, level, turbulence)]
            for side, share in ((left, 1 - turned), (right, turned))
            for level, part in ((slow, 1 - risen), (fast, risen))
        ]
        return cover * np.sum(corners, axis=0) + 0.0  # the sum turns -0.0 into 0.0

    @cached_property
    def _axes(self) -> tuple[Array, Array, int, bool]:
        """The directions, the speeds, how many pairs of them occur, and whether any has two turbulences."""
        pairs = len(np.unique(np.column_stack([self.direction, self.speed]), axis=0))
        several = len(np.unique(self._tree.data, axis=0)) > pairs
        return np.unique(self.direction), np.unique(self.speed), pairs, several

    @cached_property
    def _tree(self) -> KDTree:
        turbulence = 0.0 if self.turbulence_intensity is None else self.turbulence_intensity
        return KDTree(_points(self.direction, self.speed, turbulence))

    def _nearest(self, direction: Array, speed: Array, turbulence: Array) -> np.ndarray:
        return self._tree.query(_points(direction, speed, turbulence))[1]


def _points(direction: Array, speed: Array, turbulence: Array | float) -> Array:
    """Coordinates in which 1° is as far as 1 m/s, and north is no edge."""
    angle, radius = np.radians(direction), 180 / np.pi
    axes = radius * np.sin(angle), radius * np.cos(angle), speed, _TIE_BREAK * turbulence
    return np.stack(np.broadcast_arrays(*axes), axis=-1)


def _between(nodes: Array, value: Array) -> tuple[Array, Array, Array]:
    """The nodes to either side of each value, and how far it is from the first to the second."""
    place = np.interp(value, nodes, np.arange(nodes.size))
    below = place.astype(int)
    return nodes[below], nodes[np.minimum(below + 1, nodes.size - 1)], place - below
