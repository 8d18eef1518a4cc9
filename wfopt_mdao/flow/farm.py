"""A farm's flow and energy as plain functions of its design."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.flow.equations import Equations
from wfopt_mdao.flow.sweep import ADJOINT, VALUE, Sweep
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, InputError, finite_vector


@dataclass(frozen=True)
class Energy:
    aep: float  # Wh
    turbine_aep: Array  # Wh
    gradient: dict[str, Array] = field(default_factory=dict)  # of `aep`, in Wh per m or per degree


class FarmFlow:
    """The flow through a case's farm. `heights` (m) and `yaw` (degrees) are the case's unless given.

    `yaw` has one angle for each turbine, or a schedule of shape (turbines, conditions).
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.equations = Equations(case)
        self.heights = np.full(case.count, case.turbine.hub_height)
        self.yaw = np.zeros(case.count)
        self.sweep = Sweep(self.equations)
        possible = np.flatnonzero(case.wind.probability)
        self._weighted = self.sweep if possible.size == len(case.wind) else Sweep(self.equations, possible)

    def design(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
    ) -> dict[str, Array]:
        """The design, checked, under the names that the equations use."""
        n = self.case.count
        x, y = finite_vector("x", x, n), finite_vector("y", y, n)
        angles = self.yaw if yaw is None else np.asarray(yaw, dtype=float)
        if angles.shape not in ((), (n,), (n, len(self.case.wind))):
            raise InputError(f"yaw has shape {angles.shape}, not ({n},) or ({n}, {len(self.case.wind)})")
        if not np.all(np.abs(angles) < 90):
            raise InputError("yaw must lie between -90 and 90 degrees")
        return {
            "x": x - x[0],  # keeps the digits of UTM coordinates; only differences matter
            "y": y - y[0],
            "height": self.heights if heights is None else finite_vector("heights", heights, n),
            "yaw": angles if angles.ndim else np.full(n, angles),
            "wec": finite_vector("wec", np.squeeze(wec), n),
        }

    def energy(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
        gradient: bool | tuple[str, ...] = False,
    ) -> Energy:
        """A year's energy, in one pass that keeps nothing for each condition.

        `gradient` names any of `x`, `y`, `height`, `yaw` and `wec`; True means `x` and `y`.
        """
        design = self.design(x, y, heights, yaw, wec)
        wrt = ("x", "y") if gradient is True else gradient or ()
        found = self._weighted.run(
            design | ({"d energy": np.ones(self.case.count)} if wrt else {}),
            totals=("energy", *(f"d {name}" for name in wrt if design[name].ndim == 1)),
            fields=tuple(f"d {name}" for name in wrt if design[name].ndim == 2),
            mode=ADJOINT if wrt else VALUE,
        )
        slopes = {name: found[f"d {name}"] for name in wrt}
        if "wec" in slopes:
            slopes["wec"] = slopes["wec"].sum(keepdims=True)
        return Energy(float(found["energy"].sum()), found["energy"], slopes)

    def free_energy(
        self, x: ArrayLike, y: ArrayLike, heights: ArrayLike | None = None, yaw: ArrayLike | None = None
    ) -> Energy:
        """The energy that the turbines would give if none felt a wake."""
        design = self.design(x, y, heights, yaw)
        # Turbines on one spot are abreast of each other in every wind.
        energy = self._weighted.run(design | {"x": 0.0, "y": 0.0}, totals=("energy",))["energy"]
        return Energy(float(energy.sum()), energy)

    def power(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
    ) -> Array:
        """Each turbine's power in each condition, in W."""
        return self.sweep.run(self.design(x, y, heights, yaw, wec), fields=("power",))["power"]
