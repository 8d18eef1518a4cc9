"""The substations and the network that go with a design's turbines, and the cost of their energy."""

from dataclasses import replace
from functools import lru_cache, partial
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.appraisal import Appraisal, Appraiser, final_effort
from wfopt_mdao.economics.cables import Network, network_faults
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.study.design import Design
from wfopt_mdao.optimization.study.substations import nearest_legal, relocated
from wfopt_mdao.plant.case import Case

if TYPE_CHECKING:
    from wfopt_mdao.optimization.study.study import Study

_REMEMBERED = 12  # networks
_SHORTLIST = 4  # places for the substations that get a network of the effort `normal`
_FINAL_ROUTING = {"normal": 2, "best": 45}  # the time of two such networks, in normal ones


class Cabling:
    """Finds a network with one of three efforts.

    `quick` serves to compare many layouts. `normal` starts from the design's last network, so that stages
    keep what they have tuned. `final` is what `appraise` finds for the same layout.
    """

    def __init__(self, study: "Study") -> None:
        self._study, self._networks = study, dict[tuple[str, bytes], Network | None]()
        self._appraisers = lru_cache(4)(partial(Appraiser, strict=False))

    def appraiser(self, design: Design) -> Appraiser:
        return self._appraisers(self._study.farm(design).case)

    def settled(self, design: Design) -> Design:
        """With any free substations clear of its turbines."""
        if not self._study.case.moves_substations:
            return design
        return replace(
            design, substations=nearest_legal(self._study.rules, design.points, design.substations)
        )

    def wired(self, design: Design, effort: str) -> Design:
        return self.routed(self.settled(design), effort)

    def routed(self, design: Design, effort: str) -> Design:
        """With a network to its substations as they stand."""
        if (key := (effort, design.points.tobytes() + design.substations.tobytes())) not in self._networks:
            start = design.network if effort == "normal" else None
            level = final_effort(len(design)) if effort == "final" else effort
            self._networks[key] = self.appraiser(design).route(
                design.points, design.substations, level, start
            )
            for stale in [each for each in self._networks if each[0] == effort][:-_REMEMBERED]:
                del self._networks[stale]
        return replace(design, network=self._networks[key])

    def cable_loss(self, design: Design) -> float:
        return self.appraiser(design).cable_loss(_stretched(design))

    def appraise(self, design: Design, aep: float | None = None) -> Appraisal:
        """On the topology of its network. `aep` is its own unless given, less what a market curtails."""
        study = self._study
        power = study.power(design) if aep is None and not study.objective.is_energy else None
        aep = study.aep(design) if aep is None else aep
        return self.appraiser(design).appraise(design.points, design.heights, aep, _stretched(design), power)

    def is_sound(self, design: Design) -> bool:
        network = self.wired(design, "final").network
        return network is None or not network_faults(network)

    def relocated(self, design: Design, clock: Clock) -> Design:
        """With its substations on the best places found among turbines that stay."""
        study, here = self._study, self.settled(design).substations

        def price(substations: Array, effort: str = "quick") -> float:
            return -study.objective.value(
                study, self.routed(replace(design, substations=substations), effort)
            )

        places = relocated(study.rules, design.points, here, price, clock)[:_SHORTLIST]
        best = places[0] if clock.is_over else min([here, *places], key=partial(price, effort="normal"))
        return replace(design, substations=best)


def _stretched(design: Design) -> Network | None:
    """Its network, moved to where its nodes now stand."""
    network = design.network
    if network and not np.array_equal(network.nodes, np.vstack([design.points, design.substations])):
        return network.moved(design.points, design.substations)
    return network


@lru_cache(maxsize=1)
def final_routing_seconds(case: Case) -> float:
    """About how long the final networks of the result and of the start will take here."""
    assert case.collection is not None
    appraiser, side = Appraiser(case), 3 * case.turbine.diameter * np.sqrt(case.count)
    points = case.collection.substations[0] + np.random.default_rng(0).uniform(-side, side, (case.count, 2))
    if case.site:  # where any zones lie
        low, high = np.reshape(case.site.bounds, (2, 2))
        points = np.random.default_rng(0).uniform(low, high, (case.count, 2))
    appraiser.route(points, None, "quick")  # compiles
    began = perf_counter()
    appraiser.route(points, None, "normal")
    return _FINAL_ROUTING[final_effort(case.count)] * (perf_counter() - began)
