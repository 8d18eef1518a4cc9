"""A farm's flow and energy as plain functions of its design."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow import mixture
from wfopt_mdao.flow.equations import Equations, parameters_of
from wfopt_mdao.flow.inputs import DESIGN as DESIGN
from wfopt_mdao.flow.inputs import Arrays, inputs_of
from wfopt_mdao.flow.sweep import ADJOINT, VALUE, Sweep
from wfopt_mdao.flow.sweep.blocked import BlockedSweep
from wfopt_mdao.flow.sweep.job import Indices
from wfopt_mdao.flow.sweep.mean import MeanSweep
from wfopt_mdao.flow.sweep.sectors import SectorSweep
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError, finite_vector, number, one_of


@dataclass(frozen=True)
class Energy:
    aep: float  # Wh, of the case's own turbines
    turbine_aep: Array  # Wh
    fixed_aep: Array  # Wh, of each fixed turbine
    gradient: dict[str, Array]  # of `aep`, in Wh per m, per degree, or per unit of what is free


class FarmFlow:
    """The flow through a case's farm. `heights` (m) and `yaw` (degrees) are the case's unless given.

    `yaw` has one angle for each turbine, or a schedule of shape (turbines, conditions). The quantities
    that are `free`, such as `wake_k`, can be given other values by those names.
    """

    def __init__(self, case: Case, free: Sequence[str] = ()) -> None:
        self.case, self.free = case, tuple(dict.fromkeys([free] if isinstance(free, str) else free))
        self._cases = mixture.members(case)
        self._is_mixture = mixture.is_mixture(case)
        self.equations = Equations(self._cases[0][1], self.free)  # of a mixture, the first member's
        self.inputs = inputs_of(self._cases[0][1], self.equations, self.free)
        if case.wake.ensemble and (tied := parameters_of(self.equations.physics).keys() & self.free):
            raise InputError(f"{min(tied)} belongs to one model, so it cannot be free in an ensemble")
        self.heights, self.yaw = self.inputs["height"].start, self.inputs["yaw"].start
        if not self._is_mixture:
            self.sweep = self._sweep()
        self._own = (np.arange(case.fleet.x.size) < case.count).astype(float)

    def __reduce__(self) -> tuple:
        """Compiled code can be neither pickled nor copied, so a copy is made anew from the case."""
        return type(self), (self.case, self.free)

    @cached_property
    def members(self) -> "list[tuple[float, FarmFlow]]":
        """Of a mixture, with their weights; else none."""
        return [(weight, FarmFlow(case, self.free)) for weight, case in self._cases if self._is_mixture]

    @cached_property
    def sweep(self) -> Any:
        return MeanSweep([(weight, flow.sweep) for weight, flow in self.members])

    @cached_property
    def _weighted(self) -> Any:
        """For energy, which conditions of no probability do not change."""
        possible = np.flatnonzero(self.case.wind.probability)
        is_whole = possible.size == len(self.case.wind) or "wind_probabilities" in self.free
        return self.sweep if is_whole else self._sweep(possible)

    @cached_property
    def _blurred(self) -> "FarmFlow":
        return FarmFlow(mixture.blurred(self.case))

    def _sweep(self, chosen: Indices | None = None) -> Sweep | BlockedSweep:
        equations, kind = self.equations, SectorSweep if self.case.wind.grid else Sweep
        wakes = kind(equations, chosen)
        return (
            BlockedSweep(wakes, kind(equations, chosen, True), equations.states)
            if equations.physics.blockage
            else wakes
        )

    def design(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
        **free: ArrayLike,
    ) -> Arrays:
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
        own |= {name: self.inputs[name].start for name in self.free}
        for name, value in free.items():
            own[name] = finite_vector(
                name, np.squeeze(value), own[one_of("free quantity", name, self.free)].size
            )
        design = self.slots(own)
        design |= self.equations.ground.at(design["x"], design["y"], design["height"])
        # Only differences matter, and this keeps the digits of UTM coordinates.
        return design | {"x": design["x"] - x[0], "y": design["y"] - y[0]}

    def slots(self, values: Mapping[str, Array]) -> Arrays:
        """The equations' slots for values of the inputs. Anything else, such as a state, is its own slot."""
        parts = (
            self.inputs[key].put(value) if key in self.inputs else {key: value}
            for key, value in values.items()
        )
        return {name: value for part in parts for name, value in part.items()}

    def pushed(self, changes: Mapping[str, Array], point: Arrays) -> Arrays:
        """Likewise for changes, at the slots `point`."""
        parts = (
            self.inputs[key].push(each, point) if key in self.inputs else {key: each}
            for key, each in changes.items()
        )
        return {name: change for part in parts for name, change in part.items()}

    def slots_of(self, keys: Iterable[str]) -> tuple[str, ...]:
        return tuple(
            name for key in keys for name in (self.inputs[key].slots if key in self.inputs else (key,))
        )

    def pulled(self, key: str, gradient: Arrays, point: Arrays) -> Array:
        """The gradient by an input, from that by its slots."""
        return self.inputs[key].pull(gradient, point) if key in self.inputs else gradient[key]

    def energy(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
        gradient: bool | str | tuple[str, ...] = False,
        weights: Array | None = None,
        **free: ArrayLike,
    ) -> Energy:
        """A year's net energy, in one pass that keeps nothing for each condition.

        `gradient` names any of `x`, `y`, `height`, `yaw`, `wec` and what is free; True means `x` and `y`.
        `weights`, one for each condition, multiply its hours.
        """
        if self.case.direction_uncertainty and not (
            self.free
            or self.case.wind.grid
            or self.case.operation
            or np.asarray(yaw).ndim == 2
            or weights is not None
        ):
            return self._blurred.energy(x, y, heights, yaw, wec, gradient)
        if self.members:
            parts = [
                (w, flow.energy(x, y, heights, yaw, wec, gradient, weights, **free))
                for w, flow in self.members
            ]
            each = np.sum([w * np.r_[part.turbine_aep, part.fixed_aep] for w, part in parts], axis=0)
            slopes = {
                name: np.sum([w * part.gradient[name] for w, part in parts], axis=0)
                for name in parts[0][1].gradient
            }
            return self._energy(each, slopes)
        design = self.design(x, y, heights, yaw, wec, **free)
        if weights is not None:
            design["hours"] = weights * design.get("hours", self.equations.conditions["hours"])
        wrt = ("x", "y") if gradient is True else (gradient,) if isinstance(gradient, str) else gradient or ()
        slots = self.slots_of(one_of("gradient", name, self.inputs) for name in wrt)
        states = ("speed",) * any(name.endswith("_curve") for name in wrt)
        found = self._weighted.run(
            design | ({"d energy": self._own} if wrt else {}),
            totals=("energy", *(f"d {name}" for name in slots if design[name].ndim == 1)),
            fields=(*states, *(f"d {name}" for name in slots if design[name].ndim == 2)),
            mode=ADJOINT if wrt else VALUE,
        )
        by_slot = {name: found[f"d {name}"] for name in slots}
        return self._energy(
            found["energy"], {name: self.pulled(name, by_slot, design | found) for name in wrt}
        )

    def _energy(self, each: Array, gradient: dict[str, Array]) -> Energy:
        own, fixed = np.split(each, [self.case.count])
        return Energy(float(own.sum()), own, fixed, gradient)

    def farm_power(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
        windier: float = 1.0,
    ) -> tuple[Array, Energy]:
        """The own turbines' summed power by condition, in W before any `losses`; and that pass's energy.

        All speeds are multiplied by `windier`. Under a grid of climates, each turbine counts by its own
        hours.
        """
        speeds = {} if windier == 1 else {"wind_speed": windier * self.case.wind.speed}
        sweep = self.sweep if self._is_mixture else self._weighted
        found = sweep.run(self.design(x, y, heights, yaw, wec) | speeds, totals=("energy", "farm power"))
        return found["farm power"], self._energy(found["energy"], {})

    def free_energy(
        self, x: ArrayLike, y: ArrayLike, heights: ArrayLike | None = None, yaw: ArrayLike | None = None
    ) -> Energy:
        """The gross energy: with no wakes and no other losses."""
        design = self.design(x, y, heights, yaw)
        sweep = self.sweep if self._is_mixture else self._weighted
        return self._energy(
            sweep.run(design, totals=("energy",), wakes=False)["energy"] / self.case.losses.efficiency, {}
        )

    def power(
        self,
        x: ArrayLike,
        y: ArrayLike,
        heights: ArrayLike | None = None,
        yaw: ArrayLike | None = None,
        wec: float = 1.0,
        **free: ArrayLike,
    ) -> Array:
        """Each own turbine's power in each condition, in W."""
        if self.members:
            return np.sum(
                [weight * flow.power(x, y, heights, yaw, wec, **free) for weight, flow in self.members],
                axis=0,
            )
        return self.sweep.run(self.design(x, y, heights, yaw, wec, **free), fields=("power",))["power"][
            : self.case.count
        ]
