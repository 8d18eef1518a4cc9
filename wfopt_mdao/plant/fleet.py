"""Every turbine of a case, with the defaults filled in."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError


@dataclass(frozen=True, eq=False)
class Fleet:
    """One entry for each turbine: the case's own, then the fixed ones, farm by farm."""

    names: tuple[str, ...]  # a fixed turbine's starts with its farm's
    turbines: tuple[Turbine, ...]
    x: Array  # m; NaN where the case has only a count
    y: Array
    hub_heights: Array  # m
    yaw: Array  # degrees
    running: NDArray[np.bool_]

    @property
    def diameters(self) -> Array:
        return np.array([turbine.diameter for turbine in self.turbines])

    @classmethod
    def of(cls, default: Turbine, own: Layout | int, fixed: Iterable[tuple[str, Layout]]) -> "Fleet":
        counted = isinstance(own, int)
        first = Layout(np.arange(float(own)), np.zeros(own)) if isinstance(own, int) else own
        rows = []
        for prefix, layout in [("", first), *((f"{name} ", layout) for name, layout in fixed)]:
            for i, name in enumerate(layout.names):
                turbine = layout.turbines[i] if layout.turbines else default
                height = turbine.hub_height if layout.hub_heights is None else layout.hub_heights[i]
                if height < turbine.diameter / 2:
                    raise InputError(
                        f"turbine {prefix}{name}'s hub, at {height:g} m, is below its rotor's radius"
                    )
                place = (np.nan, np.nan) if counted and not prefix else (layout.x[i], layout.y[i])
                yaw = 0.0 if layout.yaw is None else layout.yaw[i]
                rows.append(
                    (prefix + name, turbine, *place, height, yaw, layout.running is None or layout.running[i])
                )
        names, turbines, *numbers = zip(*rows, strict=True)
        return cls(names, turbines, *map(np.array, numbers))
