"""The exact site and spacing: what a layout breaks, and the small moves that mend it."""

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.cable_rules import CableRules
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.regions.limits import legal_region
from wfopt_mdao.geometry.spacing import Pairs, pair_distances, spacing_violations
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

TOLERANCE = 1e-3  # m; within this a layout is feasible
_SETTLED = 1e-6  # m; what mending aims at, so that rounding in a file leaves a layout feasible
_SETTLE_ROUNDS = 200


class SpacingRules:
    """The rules of a case without a site. Points are (N, 2) arrays in m, here and in the modules above."""

    def __init__(self, case: Case) -> None:
        self.spacing, self.metric = case.min_spacing_m, case.spacing_metric
        self.fixed = np.column_stack([case.fleet.x, case.fleet.y])[case.count :]
        self.cables = CableRules.of(case)

    def with_fixed(self, points: Array) -> Array:
        """`points`, followed by the fixed turbines."""
        return np.vstack([points, self.fixed])

    def outside(self, points: Array) -> Array:
        """How far each point is outside the site, or within ground that the cables bar; else zero."""
        distances = self.off_site(points)
        return np.maximum(distances, self.cables.intrusion(points)) if self.cables else distances

    def off_site(self, points: Array) -> Array:
        return np.zeros(len(points))

    def crowded(self, points: Array) -> tuple[Pairs, Array]:
        """The pairs (P, 2) that are too close, as rows of `with_fixed(points)`, and by how much.

        The first of a pair is always one of `points`: two fixed turbines may stand as they do.
        """
        everyone = self.with_fixed(points) @ self.metric
        pairs, short = spacing_violations(everyone[:, 0], everyone[:, 1], self.spacing)
        ours = pairs[:, 0] < len(points)
        return pairs[ours], short[ours]

    def clearance(self, spots: Array, points: Array) -> Array:
        """Each spot's distance to the nearest of `points` and the fixed turbines, as spacing counts it."""
        others = self.with_fixed(points) @ self.metric
        return KDTree(others).query(spots @ self.metric)[0] if len(others) else np.full(len(spots), np.inf)

    def worst(self, points: Array) -> tuple[float, float]:
        """The greatest violations of the boundary and of the spacing."""
        return float(self.outside(points).max()), float(self.crowded(points)[1].max(initial=0.0))

    def feasible(self, points: Array) -> bool:
        return max(self.worst(points)) <= TOLERANCE


class Rules(SpacingRules):
    """Where a case's turbines may stand: on its site, apart from each other and from the fixed ones.

    `site` is the case's, less the cable zones and the clearance of any substation that is not free.
    """

    def __init__(self, case: Case) -> None:
        if case.site is None:
            raise InputError("the case has no site: give it one, so that the turbines have somewhere to go")
        super().__init__(case)
        self.site = self.cables.site(case.site) if self.cables else case.site
        self.boundary = ExactBoundary(self.site)  # steers; on a site with limits it errs to the legal side
        same = self.site is case.site and not case.site.limits
        self._exact = self.boundary if same else legal_region(case.site)  # decides what is feasible

    def off_site(self, points: Array) -> Array:
        return np.maximum(self._exact.evaluate(*points.T.copy())[0], 0.0)

    def pull_inside(self, points: Array) -> Array:
        return np.column_stack(self.boundary.closest_legal(*points.T.copy()))

    def settle(self, points: Array) -> Array:
        """Pull points inside and push close pairs apart, in turn. Jammed pairs stay too close."""
        everyone = self.with_fixed(self.pull_inside(points))
        points = everyone[: len(points)]  # a view
        for _ in range(_SETTLE_ROUNDS):
            pairs, short = self.crowded(points)
            if short.max(initial=0.0) <= _SETTLED:
                break
            apart = np.column_stack(pair_distances(everyone[:, 0], everyone[:, 1], pairs, self.metric)[1:])
            apart /= (apart * apart).sum(axis=1, keepdims=True)  # the shortest move that gains 1 m
            both = pairs[:, 1] < len(points)  # the others have a fixed turbine, which does not give way
            # Half the shortfall each would take many rounds along a chain, or against the border.
            push = (np.where(both, 0.75, 1.0) * short + _SETTLED)[:, None] * apart
            np.add.at(points, pairs[:, 0], push)
            np.add.at(points, pairs[both, 1], -push[both])
            moved = np.unique(pairs[pairs < len(points)])
            points[moved] = self.pull_inside(points[moved])
        return points


def rules_of(case: Case) -> SpacingRules:
    """For turbines that stay where they are, which need no site."""
    return SpacingRules(case) if case.site is None else Rules(case)
