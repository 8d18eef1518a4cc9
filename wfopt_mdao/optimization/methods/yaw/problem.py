"""One farm's power as a function of yaw, in any of its conditions.

Angles are in degrees. Here and in the searches, an array has a row for each condition and a column for
each of the case's own turbines. Under a grid of climates, each turbine's power is weighted by how likely the
condition is where it stands.
"""

import time

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.sweep import ADJOINT
from wfopt_mdao.plant.validation import InputError

Indices = NDArray[np.int64]
DECIMALS = 2  # every angle tried is rounded first, so a short table scores exactly what the search saw
NEGLIGIBLE = 1e-7  # of the farm's power: a smaller gain is no reason to yaw
_POWER = "weighted power"


class YawProblem:
    """A layout, each turbine's limits, and the time allowed."""

    def __init__(
        self, flow: FarmFlow, design: dict[str, Array], bounds: ArrayLike, deadline: float | None
    ) -> None:
        self.flow, self.design, self._deadline = flow, design, deadline
        self.count = n = flow.case.count
        running = flow.case.fleet.running[:n]
        self.lower, self.upper = np.where(running, _limits(bounds, flow.case.fleet.names[:n]), 0.0)
        self.rest = self.allowed(np.zeros(n))  # as near to facing the wind as the limits permit
        self.solves = 0  # of one condition each

    def out_of_time(self) -> bool:
        return self._deadline is not None and time.monotonic() >= self._deadline

    def allowed(self, angles: Array) -> Array:
        return np.clip(angles.round(DECIMALS), self.lower, self.upper) + 0.0  # adding 0 turns -0 into 0

    def power(self, conditions: Indices, angles: Array, wakes: bool = True) -> Array:
        """Each turbine's power in W. A condition may be listed many times."""
        # Turbines on one spot are abreast of each other in every wind.
        given = self._given(angles) | ({} if wakes else {"x": np.zeros(()), "y": np.zeros(())})
        return self.flow.sweep.select(conditions).run(given, fields=(_POWER,))[_POWER][: self.count].T

    def farm_power(self, conditions: Indices, angles: Array) -> Array:
        return self.power(conditions, angles).sum(axis=1)

    def farm_power_and_slopes(self, conditions: Indices, angles: Array) -> tuple[Array, Array]:
        """In W, and W per degree."""
        own = (np.arange(self.design["x"].size) < self.count).astype(float)
        found = self.flow.sweep.select(conditions).run(
            self._given(angles) | {f"d {_POWER}": own}, fields=(_POWER, "d yaw"), mode=ADJOINT
        )
        return found[_POWER][: self.count].sum(axis=0), found["d yaw"][: self.count].T.copy()

    def _given(self, angles: Array) -> dict[str, Array]:
        self.solves += len(angles)
        return self.design | self.flow.slots({"yaw": angles.T})


def _limits(bounds: ArrayLike, names: tuple[str, ...]) -> Array:
    """Shape (2, N)."""
    n = len(names)
    try:
        pairs = np.array(bounds, dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.shape not in ((2,), (n, 2)):
        raise InputError(f"yaw bounds must be one (lower, upper) pair, or one for each of the {n} turbines")
    for name, (lower, upper) in zip(names, np.atleast_2d(pairs), strict=False):
        whose = f" of turbine {name}" if pairs.ndim == 2 else ""
        if not -90 < lower <= upper < 90:
            raise InputError(
                f"the yaw bounds{whose}, ({lower:g}, {upper:g}), must lie between -90 and 90 degrees, "
                "the lower one first"
            )
    return np.broadcast_to(pairs, (n, 2)).T
