"""Build the frozen-thrust flow of a case."""

from dataclasses import replace
from statistics import mode
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow import mixture
from wfopt_mdao.flow.frozen.kernel import Frozen, probe, scratch
from wfopt_mdao.flow.frozen.thrust import FrozenThrust
from wfopt_mdao.flow.frozen.vectors import Vectors
from wfopt_mdao.flow.physics import for_gradients
from wfopt_mdao.formula.machine import LANES
from wfopt_mdao.plant.case import Case

_SPAN = 50  # rotor diameters across a farm that has no site
_NEAR = 4.0  # rotor diameters from the site, beyond which a fixed turbine's wake is tabulated
_CELLS = 48  # of that table along the site's longer side, unless they would be under a radius


class FrozenFlow:
    """`kernels(wec)` gives what the functions of `frozen.kernel` take. Their energy is in `unit` Wh.

    Given the `origin` of their points, the wakes of far fixed turbines are worked out once over the site.
    The points then hold only the fixed turbines that are `near`.
    """

    def __init__(self, case: Case, origin: Array | None = None) -> None:
        fleet, self._count = case.fleet, case.count
        turbine = replace(
            mode(fleet.turbines[: case.count]), hub_height=float(fleet.hub_heights[: case.count].max())
        )
        lone: dict[str, Any] = {
            "turbine": turbine,
            "count": 1,
            "losses": case.losses,
            "wake": for_gradients(case.wake),
        }
        wind = mixture.blurred(
            Case(**lone, wind=case.wind.even(), direction_uncertainty=case.direction_uncertainty)
        ).wind
        span = (
            np.hypot(*np.ptp(np.reshape(case.site.bounds, (2, 2)), axis=0))
            if case.site
            else _SPAN * turbine.diameter
        )
        weights, members = zip(*mixture.members(Case(**lone, wind=wind)), strict=True)
        self._members = [Vectors(FrozenThrust(member), turbine.diameter, float(span)) for member in members]
        self.unit = float(self._members[0].energy[:, 0].sum()) or 1.0
        for weight, member in zip(weights, self._members, strict=True):
            member.scale(weight / self.unit)
        self._kernels: dict[float, Frozen] = {}
        self._base, self._corner = np.empty((0, 0, 0, 2, LANES), np.float32), (0.0, 0.0, 1.0)
        self.near = np.ones(fleet.x.size - case.count, dtype=bool)
        if origin is not None and case.site and case.fixed:
            reach = max(
                _NEAR * turbine.diameter, case.min_spacing_m / np.linalg.eigvalsh(case.spacing_metric)[0]
            )
            self.near = shapely.dwithin(case.site.area, shapely.points(fleet.x, fleet.y)[case.count :], reach)
            if not self.near.all():
                self._tabulate(case, turbine.diameter, origin)

    def kernels(self, wec: float = 1.0) -> Frozen:
        if wec not in self._kernels:
            parts = [
                (each.functions(wec), each.shared, each.cones(wec), each.traits) for each in self._members
            ]
            functions, shared, cones, traits = map(np.concatenate, zip(*parts, strict=True))
            self._kernels[wec] = Frozen(
                functions, shared, cones, self._count, traits, self._base, self._corner
            )
        return self._kernels[wec]._replace(base=self._base, corner=self._corner)

    def _tabulate(self, case: Case, diameter: float, origin: Array) -> None:
        """A rotor of another size casts the same wake, to scale. Each size is taken by itself."""
        assert case.site
        low, high = np.reshape(case.site.bounds, (2, 2)) - origin
        cell = max(float((high - low).max()) / _CELLS, diameter / 2)
        nodes = np.stack(
            np.meshgrid(
                *(np.arange(a, b + 1.5 * cell, cell) for a, b in zip(low, high, strict=True)), indexing="ij"
            ),
            -1,
        )
        fleet, flow = case.fleet, self.kernels()
        far = case.count + np.flatnonzero(~self.near & fleet.running[case.count :])
        points, sizes = np.column_stack([fleet.x, fleet.y])[far] - origin, fleet.diameters[far] / diameter
        base = np.zeros((len(flow.cones), nodes.size // 2, 1, 2, LANES), np.float32)
        part, is_greatest = np.empty_like(base), flow.traits[:, None, None, 1:, None]
        for size in np.unique(sizes):
            sources, spots = points[sizes == size] / size, nodes.reshape(-1, 2) / size
            probe(flow, scratch(len(sources)), sources, 0, spots, np.empty(len(spots)), part)
            base = np.where(is_greatest, np.maximum(base, part), base + part)
        self._base = base.reshape(len(base), *nodes.shape[:2], 2, LANES)
        self._corner = (float(low[0]), float(low[1]), cell)
