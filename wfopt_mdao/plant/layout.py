"""Where turbines stand."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, assign, finite_vector


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions in m, x east and y north. Order and names are kept from input to output."""

    x: Array
    y: Array
    names: tuple[str, ...] = ()  # "1", "2", ... unless given
    turbines: tuple[Turbine, ...] = ()  # each one's type; the case's unless given
    hub_heights: Array | None = None  # m; each type's unless given
    yaw: Array | None = None  # degrees, in every condition
    running: NDArray[np.bool_] | None = None  # one that is switched off gives no power and no wake

    def __post_init__(self) -> None:
        x = finite_vector("x", self.x)
        names = tuple(map(str, self.names)) or tuple(str(i + 1) for i in range(x.size))
        assign(self, x=x, y=finite_vector("y", self.y, x.size), names=names)
        if x.size == 0:
            raise InputError("the layout has no turbines")
        if len(names) != x.size:
            raise InputError(f"the layout has {x.size} turbines but {len(names)} names")
        if len(set(names)) < len(names):
            raise InputError(f"two turbines are named {max(names, key=names.count)!r}")
        self._check_each_turbine()
        order = np.lexsort((self.y, x))
        same = np.flatnonzero((np.diff(x[order]) == 0) & (np.diff(self.y[order]) == 0))
        if same.size:
            i, j = order[same[0] : same[0] + 2]
            raise InputError(
                f"turbines {names[i]} and {names[j]} stand on one spot, ({x[i]:.10g}, {self.y[i]:.10g})"
            )

    def _check_each_turbine(self) -> None:
        assign(self, turbines=tuple(self.turbines))
        if len(self.turbines) not in (0, len(self)):
            raise InputError(f"the layout has {len(self)} turbines but {len(self.turbines)} types")
        for name in ("hub_heights", "yaw", "running"):
            if getattr(self, name) is not None:
                assign(self, **{name: finite_vector(name, getattr(self, name), len(self))})
        if self.yaw is not None and np.abs(self.yaw).max() >= 90:
            raise InputError("yaw must lie between -90 and 90 degrees")
        if self.running is not None:
            assign(self, running=self.running != 0)

    def __len__(self) -> int:
        return self.x.size
