"""Free substations: the nearest legal place for each, and the jumps that gradients cannot make."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE, Rules, SpacingRules
from wfopt_mdao.geometry.placing.spots import spread
from wfopt_mdao.optimization.runtime.clock import Clock

_RING = np.column_stack([f(np.linspace(0, 2 * np.pi, 36, endpoint=False)) for f in (np.cos, np.sin)])
_MARGIN = 1e-6  # m beyond the clearance
_MEDIAN_STEPS = 30
_STEPS = (1.0, 1.0, 0.5)  # the lengths of the trial jumps, in units of the usual distance between turbines


def nearest_legal(rules: SpacingRules, points: Array, substations: Array) -> Array:
    """Each substation where it is, if that is legal, and else on the nearest legal place that was found.

    A legal place is clear of the turbines and the zones, and on the site unless the case gave it.
    """
    cables = rules.cables
    assert cables is not None
    stations = substations.copy()
    for k, wanted in enumerate(substations):
        given = np.array_equal(wanted, cables.given[k])
        outside = cables.in_zones(wanted[None]) if given else rules.outside(wanted[None])
        if max(outside[0], cables.shortfalls(points, wanted[None]).max()) <= TOLERANCE:
            continue
        away = wanted - points
        away /= np.maximum(np.linalg.norm(away, axis=1, keepdims=True), _MARGIN)
        reach = cables.clearance + _MARGIN
        places = np.vstack([wanted, points + reach * away, *(points[:, None] + reach * _RING)])
        if isinstance(rules, Rules):
            places = rules.pull_inside(places)
        legal = np.maximum(rules.outside(places), cables.shortfalls(points, places).max(axis=0)) <= _MARGIN
        legal &= cdist(places, np.delete(stations, k, axis=0)).min(axis=1, initial=np.inf) > 1
        if legal.any():
            stations[k] = places[legal][np.argmin(cdist(places[legal], wanted[None]))]
    return stations


def relocated(
    rules: SpacingRules, points: Array, substations: Array, price: Callable[[Array], float], clock: Clock
) -> list[Array]:
    """Places for the substations, the cheapest first: amid their turbines, and in the gaps round about.

    At a fixed network a substation only creeps toward the heads of its feeders.
    """
    tried: dict[bytes, tuple[float, Array]] = {}

    def cheapest(*trials: Array) -> Array:
        for trial in trials:
            stations = nearest_legal(rules, points, trial)
            if stations.tobytes() not in tried and (not tried or not clock.is_over):
                tried[stations.tobytes()] = price(stations), stations
        return min(tried.values(), key=lambda entry: entry[0])[1]

    apart = spread(points, cdist(points, points.mean(axis=0)[None])[:, 0], len(substations))
    best = cheapest(substations, _medians(points, substations), _medians(points, apart + 1.0))
    gap = np.median(np.sort(cdist(points, points))[:, min(1, len(points) - 1)])
    for step in _STEPS:
        for one in np.eye(len(substations)):
            best = cheapest(*(best + step * gap * np.outer(one, heading) for heading in _RING[::6]))
    return [stations for _, stations in sorted(tried.values(), key=lambda entry: entry[0])]


def _medians(points: Array, start: Array) -> Array:
    """The places with the least sum of distances to their nearest turbines, by Weiszfeld's iteration."""
    places = start
    for _ in range(_MEDIAN_STEPS):
        distances = cdist(places, points)
        weights = (np.arange(len(places))[:, None] == distances.argmin(axis=0)) / (distances + 1.0)
        total = weights.sum(axis=1, keepdims=True)
        places = np.where(total > 0, weights @ points / np.where(total > 0, total, 1.0), places)
    return places
