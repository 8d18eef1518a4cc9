"""What foundations and cables cost, as the yearly energy that would make up for them in the LCOE.

With these prices, most energy less cost is least LCOE, to first order about the design that they are from.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from wfopt_mdao.economics.appraisal import Appraisal, Appraiser
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.lcoe.substations import nearest_legal
from wfopt_mdao.optimization.rules import Rules
from wfopt_mdao.optimization.spots import clearance, seeded_start, spots_for, spread
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

_DEPTHS = 64  # at which supports are sized; costs between them are interpolated
_PARTS = (0.2, 0.5)  # of the site, that the probing layouts fill
_MOST_FOR_NORMAL = 100  # turbines, up to which the probes get a normal network


@dataclass(frozen=True, eq=False)
class Prices:
    """In Wh a year. `link` and `feeder` are the prices of the two `proxy_lengths` of a network."""

    appraiser: Appraiser
    appraisal: Appraisal
    link: float = 0.0
    feeder: float = 0.0

    @classmethod
    def of(cls, case: Case, rules: Rules) -> "Prices":
        """Taken at a layout that is spread over the site. The same case always gives the same prices."""
        rng, appraiser, flow = np.random.default_rng(0), Appraiser(case, strict=False), FarmFlow(case)
        spots = spots_for(rules, case.count, rng)
        points = seeded_start(rules, spots, case.count, rng)
        stations = case.collection.substations if case.collection else None
        if stations is not None and case.moves_substations:
            stations = nearest_legal(rules, points, stations)
        network = appraiser.route(points, stations, "quick")
        appraisal = appraiser.appraise(points, flow.heights, flow.energy(*points.T.copy()).aep, network)
        return cls.about(appraiser, appraisal, spots)

    @classmethod
    def about(cls, appraiser: Appraiser, appraisal: Appraisal, spots: Array) -> "Prices":
        """The cables' prices are fitted to networks on `spots`, near the substations and far off."""
        if appraisal.network is None:
            return cls(appraiser, appraisal)
        stations, count = appraisal.substations, appraisal.network.n_turbines
        order = spots[np.argsort(clearance(spots, stations), kind="stable")]
        probes = [appraisal.network.points]
        for size in (min(max(int(part * len(spots)), count), len(spots)) for part in _PARTS):
            probes += [
                spread(some, clearance(some, stations), count) for some in (order[:size], order[-size:])
            ]
        lengths, costs = [], []
        for points in probes:
            network = appraiser.route(points, stations, "normal" if count <= _MOST_FOR_NORMAL else "quick")
            assert network is not None
            lengths.append(proxy_lengths(points, stations))
            costs.append(appraiser.cable_rates(appraisal.cost, network) @ network.lengths)
        if min(costs) <= 0:  # cables that are free and lose nothing
            return cls(appraiser, appraisal)
        prices = nnls(np.array(lengths) / np.array(costs)[:, None], np.ones(len(costs)))[0]
        return cls(appraiser, appraisal, *(prices / -appraisal.cost.d_aep).tolist())

    @property
    def substations(self) -> Array:
        return self.appraisal.substations

    def foundations(self, points: Array) -> Array:
        """What a turbine costs on each of `points` (M, 2), less one at the design's mean depth."""
        depths, usual = self.appraiser.depths(points)[0], self.appraisal.depths
        if depths is None or usual is None:
            return np.zeros(len(points))
        case, cost = self.appraiser.case, self.appraisal.cost
        levels = np.linspace(depths.min(), depths.max() + 1e-3, _DEPTHS)
        typical = int(np.argsort(self.appraiser.rated_powers)[case.count // 2])
        height = case.fleet.hub_heights[typical]
        whole = self.appraiser.model.turbine_costs(height, np.append(levels, usual.mean()), typical).whole
        return np.interp(depths, levels, whole[:-1] - whole[-1]) * cost.d_turbine_cost / -cost.d_aep


def proxy_lengths(points: Array, substations: Array) -> tuple[float, float]:
    """In m: the shortest tree that joins turbines to any substation, and their summed distances to one."""
    nearest = clearance(points, substations)
    distances = np.block([[cdist(points, points), nearest[:, None]], [nearest, np.zeros(1)]])
    return float(minimum_spanning_tree(distances).sum()), float(nearest.sum())
