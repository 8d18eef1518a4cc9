"""The substations and the network that go with a tracker's turbines, and the cost of their energy."""

from time import perf_counter

import numpy as np

from wfopt_mdao.economics.appraisal import Appraisal, Appraiser, final_effort
from wfopt_mdao.economics.cables import Network
from wfopt_mdao.optimization.lcoe.substations import nearest_legal, relocated
from wfopt_mdao.optimization.rules import SpacingRules
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

_REMEMBERED = 12  # networks
_SHORTLIST = 4  # places for the substations that get a network of the effort `normal`
_FINAL_ROUTING = {"normal": 2, "best": 60}  # the time of two such networks, in normal ones


class Costing:
    """Finds a network with one of three efforts.

    `quick` serves to compare many layouts. `normal` starts from the last such network, so that stages keep
    what they have tuned. `final` is what `appraise` finds for the same layout.
    """

    def __init__(self, case: Case, rules: SpacingRules) -> None:
        self.appraiser, self._rules = Appraiser(case, strict=False), rules
        self.substations: Array = case.collection.substations if case.collection else np.empty((0, 2))
        self.network: Network | None = None  # the last normal one
        self.free = case.moves_substations
        self._networks: dict[tuple[str, bytes], Network | None] = {}

    def substations_among(self, points: Array) -> Array:
        """Where the present substations stand among `points`."""
        return nearest_legal(self._rules, points, self.substations) if self.free else self.substations

    def route(self, points: Array, effort: str, substations: Array | None = None) -> Network | None:
        substations = self.substations_among(points) if substations is None else substations
        key = effort, points.tobytes() + substations.tobytes()
        if key not in self._networks:
            start = self.network if effort == "normal" else None
            level = final_effort(len(points)) if effort == "final" else effort
            self._networks[key] = self.appraiser.route(points, substations, level, start)
            for stale in [each for each in self._networks if each[0] == effort][:-_REMEMBERED]:
                del self._networks[stale]
        if effort == "normal":
            self.network = self._networks[key]
        return self._networks[key]

    def appraise(self, points: Array, heights: Array, aep_wh: float, effort: str = "normal") -> Appraisal:
        return self.appraiser.appraise(points, heights, aep_wh, self.route(points, effort))

    def relocate(self, points: Array, heights: Array, aep_wh: float, deadline: float) -> None:
        """Move the substations to the cheapest places found among turbines that stay."""

        def price(substations: Array, effort: str = "quick") -> float:
            network = self.route(points, effort, substations)
            return self.appraiser.appraise(points, heights, aep_wh, network).lcoe_per_mwh

        here = self.substations_among(points)
        places = relocated(self._rules, points, here, price, deadline)[:_SHORTLIST]
        if perf_counter() < deadline:
            self.substations = min([here, *places], key=lambda stations: price(stations, "normal"))
        else:
            self.substations = places[0]


def final_routing_seconds(case: Case) -> float:
    """About how long the final networks of the result and of the start will take here."""
    if case.collection is None:
        return 0.0
    appraiser, side = Appraiser(case), 3 * case.turbine.diameter * np.sqrt(case.count)
    points = case.collection.substations[0] + np.random.default_rng(0).uniform(-side, side, (case.count, 2))
    appraiser.route(points, None, "quick")  # compiles
    began = perf_counter()
    appraiser.route(points, None, "normal")
    return _FINAL_ROUTING[final_effort(case.count)] * (perf_counter() - began)
