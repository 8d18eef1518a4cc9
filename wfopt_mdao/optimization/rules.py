"""The exact site and spacing: what a layout breaks, and the small moves that mend it."""

from collections.abc import Sequence

import numpy as np

from wfopt_mdao.geometry.exact import ExactBoundary
from wfopt_mdao.geometry.spacing import Pairs, pair_distances, spacing_violations
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, InputError

TOLERANCE = 1e-3  # m; within this a layout is feasible
_SETTLED = 1e-6  # m; what mending aims at, so that rounding in a file leaves a layout feasible
_SETTLE_ROUNDS = 200


class Rules:
    """Where a case's turbines may stand. Points are (N, 2) arrays in m, here and in the modules above."""

    def __init__(self, case: Case) -> None:
        if case.site is None:
            raise InputError("the case has no site: give it one, so that the turbines have somewhere to go")
        self.site = case.site
        self.boundary = ExactBoundary(case.site)
        self.spacing = case.min_spacing_m

    def outside(self, points: Array) -> Array:
        """How far each point is outside, or zero."""
        return np.maximum(self.boundary.evaluate(*points.T.copy())[0], 0.0)

    def crowded(self, points: Array) -> tuple[Pairs, Array]:
        """The pairs (P, 2) that are too close, out of all pairs, and by how much."""
        return spacing_violations(points[:, 0], points[:, 1], self.spacing)

    def worst(self, points: Array) -> tuple[float, float]:
        """The greatest violations of the boundary and of the spacing."""
        return float(self.outside(points).max()), float(self.crowded(points)[1].max(initial=0.0))

    def feasible(self, points: Array) -> bool:
        return max(self.worst(points)) <= TOLERANCE

    def violations(self, points: Array, names: Sequence[str]) -> tuple[str, ...]:
        outside = [
            f"turbine {name} is {distance:.3f} m outside the site"
            for name, distance in zip(names, self.outside(points), strict=True)
            if distance > TOLERANCE
        ]
        crowded = [
            f"turbines {names[i]} and {names[j]} are {self.spacing - short:.3f} m apart, "
            f"under the least spacing of {self.spacing:g} m"
            for (i, j), short in zip(*self.crowded(points), strict=True)
            if short > TOLERANCE
        ]
        return (*outside, *crowded)

    def pull_inside(self, points: Array) -> Array:
        return np.column_stack(self.boundary.closest_legal(*points.T.copy()))

    def settle(self, points: Array) -> Array:
        """Pull points inside and push close pairs apart, in turn. Jammed pairs stay too close."""
        points = self.pull_inside(points)
        for _ in range(_SETTLE_ROUNDS):
            pairs, short = self.crowded(points)
            if short.max(initial=0.0) <= _SETTLED:
                break
            apart = np.column_stack(pair_distances(points[:, 0], points[:, 1], pairs)[1:])
            # Half the shortfall each would take many rounds along a chain, or against the border.
            push = (0.75 * short + _SETTLED)[:, None] * apart
            np.add.at(points, pairs[:, 0], push)
            np.add.at(points, pairs[:, 1], -push)
            moved = np.unique(pairs)
            points[moved] = self.pull_inside(points[moved])
        return points
