"""Cables that can be laid: within the site, with priced crossings, and few at each node."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from wfopt_mdao import InputError
from wfopt_mdao.economics.cables import network_faults, route
from wfopt_mdao.plant.cables import CableType, Collection, Crossing

POINTS = 1000.0 * np.mgrid[:6, :6].reshape(2, -1).T + np.random.default_rng(0).uniform(-200, 200, (36, 2))
HUB = [[2500, 2500]]


def lines(network):
    return shapely.MultiLineString(network.paths)


@pytest.mark.parametrize("effort", ["normal", "best"])
def test_the_most_feeders_and_cables(effort):
    catalogue = [CableType(95, 300, 100), CableType(800, 1100, 1500)]  # so that many small feeders pay
    free = route(POINTS, None, 10e6, Collection(HUB, catalogue=catalogue), effort)
    held = route(
        POINTS, None, 10e6, Collection(HUB, catalogue=catalogue, max_feeders=4, max_cables=3), effort
    )
    arriving = np.bincount(held.parents)
    assert np.bincount(free.parents)[36] > 8 and arriving[36] <= 4 and arriving[:36].max() <= 2
    assert not network_faults(held)
    assert "substation 1 has" in network_faults(replace(free, collection=held.collection))[-1]


def test_too_few_feeders_are_refused():
    with pytest.raises(InputError, match="need 4 feeders"):
        Collection(HUB, max_feeders=3).check_feeders([10e6] * 36)


def test_crossings_are_paid_for_and_avoided():
    pipe = shapely.LineString([(4400, -900), (4100, 2400), (4500, 6000)])
    free, priced = (
        route(POINTS, None, 10e6, Collection(HUB, crossings=[Crossing(pipe, price)])) for price in (0, 2e6)
    )
    before, after = (shapely.get_num_geometries(lines(each).intersection(pipe)) for each in (free, priced))
    assert 0 < after < before
    assert priced.cost == pytest.approx(priced.lengths @ priced.prices + 2e6 * after)


def test_cables_keep_within_a_bent_site():
    site = shapely.box(-300, -300, 5300, 5300).difference(shapely.box(1300, 1300, 3700, 6000))
    # Two on its edge.
    points = np.vstack([POINTS[shapely.contains_xy(site, *POINTS.T)], [[1300, 4500], [3700, 4500]]])
    free, held = (route(points, None, 10e6, Collection([[500, 4500]], within=each)) for each in (None, site))
    assert lines(free).difference(site).length > 1000
    assert site.buffer(0.01).covers(lines(held)) and not network_faults(held)


@pytest.mark.parametrize("width", [12, 25])
def test_many_cables_pass_a_narrow_corridor(width):
    walls = [shapely.box(5600, 2500 + width, 6600, 5e4), shapely.box(5600, -5e4, 6600, 2500)]
    network = route(
        POINTS, None, 15e6, Collection([[7500, 3500]], zones=walls, catalogue=[CableType(240, 480, 287)])
    )
    assert np.count_nonzero(network.parents == 36) >= 12 and not network_faults(network)
