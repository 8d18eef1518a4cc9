"""A farm's flow and energy as plain functions of its design."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.flow.equations import Equations
from wfopt_mdao.flow.sweep import ADJOINT, VALUE, Sweep
from wfopt_mdao.flow.sweep.sectors import SectorSweep
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, InputError, finite_vector, number, one_of

DESIGN = ("x", "y", "height", "yaw", "wec")  # what a gradient can be taken by


@dataclass(frozen=True)
class Energy:
    aep: float  # Wh, of the case's own turbines
    turbine_aep: Array  # Wh
    fixed_aep: Array  # Wh, of each fixed turbine
    gradient: dict[str, Array]  # of `aep`, in Wh per m or per degree


class FarmFlow:
    """The flow through a case's farm. `heights` (m) and `yaw` (degrees) are the case's unless given.

    `yaw` has one angle for each turbine, or a schedule of shape (turbines, conditions).
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.equations = Equations(case)
        fleet, n = case.fleet, case.count
        self.heights, self.yaw = fleet.hub_heights[:n], fleet.yaw[:n]
        self._fixed = {
            "x": fleet.x[n:],
            "y": fleet.y[n:],
            "height": fleet.hub_heights[n:],
            "yaw": fleet.yaw[n:],
        }
        self._own = (np.arange(fleet.x.size) < n).astype(float)
        sweep = SectorSweep if case.wind.grid else Sweep
        self.sweep = sweep(self.equations)
        possible = np.flatnonzero(case.wind.probability)
        # For energy, which conditions of no probability do not change.
        self._weighted = self.sweep if possible.size == len(case.wind) else sweep(self.equations, possible)

    def __reduce__(self) -> tuple:
        """Compiled code can be neither pickled nor copied, so a copy is made anew from the case."""
        return type(self), (self.case,)

    def design(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
    ) -> dict[str, Array]:
        """The design of all turbines, checked, and their ground, under the names that the equations use."""
        n = self.case.count
        x, y = finite_vector("x", x, n), finite_vector("y", y, n)
        angles = self.yaw if yaw is None else np.asarray(yaw, dtype=float)
        if angles.shape not in ((), (n,), (n, len(self.case.wind))):
            raise InputError(f"yaw has shape {angles.shape}, not ({n},) or ({n}, {len(self.case.wind)})")
        if not np.all(np.abs(angles) < 90):
            raise InputError("yaw must lie between -90 and 90 degrees")
        own = {
            "x": x,
            "y": y,
            "height": self.heights if heights is None else finite_vector("heights", heights, n),
            "yaw": angles if angles.ndim else np.full(n, angles),
            "wec": finite_vector("wec", np.squeeze(wec), 1),
        }
        number("a hub height", own["height"].min(), above=0)
        number("wec", own["wec"][0], above=0)
        design = self.with_fixed(own)
        design |= self.equations.ground.at(design["x"], design["y"], design["height"])
        # Only differences matter, and this keeps the digits of UTM coordinates.
        return design | {"x": design["x"] - x[0], "y": design["y"] - y[0]}

    def with_fixed(self, own: dict[str, Array], changes: bool = False) -> dict[str, Array]:
        """The own turbines' design followed by the fixed turbines'; or its `changes`, followed by zeros."""
        whole = dict(own)
        if "wec" in own:
            whole["wec"] = np.full(self._own.size, own["wec"][0])
        for name in own.keys() & self._fixed.keys() if self.case.fixed else ():
            fixed = self._fixed[name] * (not changes)
            fixed = np.broadcast_to(fixed, (*own[name].shape[1:], fixed.size)).T
            whole[name] = np.concatenate([own[name], fixed])
        return whole

    def energy(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
        gradient: bool | str | tuple[str, ...] = False,
    ) -> Energy:
        """A year's net energy, in one pass that keeps nothing for each condition.

        `gradient` names any of `x`, `y`, `height`, `yaw` and `wec`; True means `x` and `y`.
        """
        design = self.design(x, y, heights, yaw, wec)
        wrt = ("x", "y") if gradient is True else (gradient,) if isinstance(gradient, str) else gradient or ()
        for name in wrt:
            one_of("gradient", name, DESIGN)
        found = self._weighted.run(
            design | ({"d energy": self._own} if wrt else {}),
            totals=("energy", *(f"d {name}" for name in wrt if design[name].ndim == 1)),
            fields=tuple(f"d {name}" for name in wrt if design[name].ndim == 2),
            mode=ADJOINT if wrt else VALUE,
        )
        slopes = {name: found[f"d {name}"][: self.case.count] for name in wrt}
        if "wec" in slopes:
            slopes["wec"] = found["d wec"].sum(keepdims=True)
        return self._energy(found["energy"], slopes)

    def _energy(self, each: Array, gradient: dict[str, Array]) -> Energy:
        own, fixed = np.split(each, [self.case.count])
        return Energy(float(own.sum()), own, fixed, gradient)

    def free_energy(
        self, x: ArrayLike, y: ArrayLike, heights: ArrayLike | None = None, yaw: ArrayLike | None = None
    ) -> Energy:
        """The gross energy: with no wakes and no other losses."""
        design = self.design(x, y, heights, yaw)
        energy = self._weighted.run(design, totals=("energy",), wakes=False)["energy"]
        return self._energy(energy / self.case.losses.efficiency, {})

    def power(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
    ) -> Array:
        """Each own turbine's power in each condition, in W."""
        found = self.sweep.run(self.design(x, y, heights, yaw, wec), fields=("power",))
        return found["power"][: self.case.count]
