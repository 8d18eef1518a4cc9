"""Idle turbines cast no wake, so the search leaves them out and finds them room afterwards."""

from dataclasses import replace

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE
from wfopt_mdao.geometry.placing.spots import clearance, spread
from wfopt_mdao.optimization.local.assignment import matched
from wfopt_mdao.optimization.local.polish import LocalSearch
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout


class IdleTurbines:
    """`searched` marks the turbines that the search places. On a crowded site, that is all of them."""

    def __init__(self, local: LocalSearch, case: Case, initial: Array) -> None:
        self._rules, self._spots, self._initial = local.rules, local.spots, initial
        running = case.fleet.running[: len(initial)]
        apart = running.any() and not running.all() and self._has_room()
        self.searched = running if apart else np.ones_like(running)

    def _has_room(self) -> bool:
        """Whether all fit without being packed."""
        rules, spots = self._rules, self._spots
        room = rules.clearance(spots, spots[:0])
        return rules.feasible(spread(spots, room, len(self._initial), rules.metric))

    def reduced(self, case: Case) -> Case:
        """The case with only the searched turbines, and the same spacing in m."""
        if self.searched.all():
            return case
        fleet, kept = case.fleet, np.flatnonzero(self.searched)
        layout = Layout(
            self._initial[kept, 0],
            self._initial[kept, 1],
            turbines=tuple(fleet.turbines[index] for index in kept),
            hub_heights=fleet.hub_heights[kept],
        )
        scale = fleet.diameters[: case.count].max() / fleet.diameters[kept].max()
        ellipse = case.spacing_ellipse and replace(
            case.spacing_ellipse, spacing=scale * case.spacing_ellipse.spacing
        )
        return replace(case, layout=layout, min_spacing=scale * case.min_spacing, spacing_ellipse=ellipse)

    def completed(self, found: Array) -> Array:
        """The whole layout, in the case's order. Each idle turbine is on the free spot nearest its own."""
        rules, points, placed = self._rules, self._initial.copy(), self.searched.copy()
        points[placed] = matched(found, points[placed])
        for turbine in np.flatnonzero(~placed):
            spots = np.vstack([rules.pull_inside(points[[turbine]]), self._spots])
            room = rules.clearance(spots, points[placed])
            free = spots[room >= min(rules.spacing - TOLERANCE / 10, room.max())]
            points[turbine], placed[turbine] = free[np.argmin(clearance(free, points[[turbine]]))], True
        return points
