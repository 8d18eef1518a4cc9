"""What foundations and cables cost, as the yearly energy that would make up for them in the LCOE.

With these prices, most energy less cost is least LCOE, to first order about the design that they are from.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import nnls
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.appraisal import Appraisal, Appraiser
from wfopt_mdao.geometry.placing.spots import clearance, spread
from wfopt_mdao.optimization.study.steering import Steering

_DEPTHS = 64  # at which supports are sized; costs between them are interpolated
_PARTS = (0.2, 0.5)  # of the site, that the probing layouts fill
_MOST_FOR_NORMAL = 100  # turbines, up to which the probes get a normal network


def steering_about(appraiser: Appraiser, appraisal: Appraisal, spots: Array) -> Steering:
    """The cables' prices are fitted to networks on `spots`, near the substations and far off."""
    seabed = appraiser.case.terrain if appraiser.economics.offshore else None
    ground = Steering(partial(_foundations, appraiser, appraisal), seabed.spacing) if seabed else Steering()
    if appraisal.network is None:
        return ground
    stations, count = appraisal.substations, appraisal.network.n_turbines
    order = spots[np.argsort(clearance(spots, stations), kind="stable")]
    probes = [appraisal.network.points]
    for size in (min(max(int(part * len(spots)), count), len(spots)) for part in _PARTS):
        probes += [spread(some, clearance(some, stations), count) for some in (order[:size], order[-size:])]
    lengths, costs = [], []
    for points in probes:
        network = appraiser.route(points, stations, "normal" if count <= _MOST_FOR_NORMAL else "quick")
        assert network is not None
        lengths.append(proxy_lengths(points, stations))
        costs.append(appraiser.cable_rates(appraisal.cost, network) @ network.lengths)
    if min(costs) <= 0 or appraisal.cost.d_aep >= 0:  # cables that are free and lose nothing
        return ground
    prices = nnls(np.array(lengths) / np.array(costs)[:, None], np.ones(len(costs)))[0]
    link, feeder = (prices / -appraisal.cost.d_aep).tolist()
    return replace(ground, substations=stations, link=link, feeder=feeder)


def _foundations(appraiser: Appraiser, appraisal: Appraisal, points: Array) -> Array:
    """What a turbine saves on each of `points` (M, 2), against one at the design's mean depth."""
    depths, usual, case, cost = appraiser.depths(points)[0], appraisal.depths, appraiser.case, appraisal.cost
    assert depths is not None and usual is not None
    levels = np.linspace(depths.min(), depths.max() + 1e-3, _DEPTHS)
    typical = int(np.argsort(appraiser.rated_powers)[case.count // 2])
    height = case.fleet.hub_heights[typical]
    whole = appraiser.model.turbine_costs(height, np.append(levels, usual.mean()), typical).whole
    return np.interp(depths, levels, whole[:-1] - whole[-1]) * cost.d_turbine_cost / cost.d_aep


def proxy_lengths(points: Array, substations: Array) -> tuple[float, float]:
    """In m: the shortest tree that joins turbines to any substation, and their summed distances to one."""
    nearest = clearance(points, substations)
    distances = np.block([[cdist(points, points), nearest[:, None]], [nearest, np.zeros(1)]])
    return float(minimum_spanning_tree(distances).sum()), float(nearest.sum())
