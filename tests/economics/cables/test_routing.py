from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from tests.networks import UTM, assert_legal, random_farm
from wfopt_mdao.economics.cables import EFFORTS, check_positions, network_faults, route
from wfopt_mdao.plant.cables import CATALOGUE, TOPOLOGIES, CableType, Collection
from wfopt_mdao.plant.site import Disc
from wfopt_mdao.plant.validation import InputError

IEA740 = Path(__file__).resolve().parents[4] / "shared/data/iea740"
ORIGIN = Collection([0, 0])


def scattered(count, seed=0):
    return np.random.default_rng(seed).uniform(-3000, 3000, (count, 2))


@pytest.mark.parametrize(
    ("effort", "seeds", "most"),
    [("quick", range(120), 40), ("normal", range(200, 220), 40), ("best", range(300, 304), 20)],
)
def test_every_network_is_connected_within_capacity_and_free_of_crossings(effort, seeds, most):
    for seed in seeds:
        points, powers, collection = random_farm(seed, most)
        network = route(points, None, powers, collection, effort)
        assert_legal(network, points, powers)
        assert network_faults(network) == []


@pytest.mark.skipif(not IEA740.is_dir(), reason="the IEA 740-10 plants are not at hand")
@pytest.mark.parametrize("name", ["Regular", "Irregular"])
def test_iea_740_10_is_at_most_2_percent_longer_than_published(name):
    plant = yaml.load((IEA740 / f"ROWP_{name}.yaml").read_text(), yaml.BaseLoader)
    points, substations = (
        np.array([part["coordinates"][axis] for axis in "xy"], dtype=float).T
        for part in (plant["layouts"]["initial_layout"], plant["electrical_substations"])
    )
    edges = np.array(plant["electrical_collection_array"]["edges"], dtype=int)[:, :2]
    published = shapely.length(shapely.linestrings(np.vstack([points, substations])[edges])).sum()
    collection = Collection(
        substations, catalogue=[c for c in CATALOGUE if c.cross_section in (95, 240, 500)]
    )
    assert (collection.capacities // 10e6).tolist() == [3, 5, 7]
    network = route(points, None, 10e6, collection, "best")
    assert_legal(network, points, 10e6)
    assert network.length <= 1.02 * published


@pytest.mark.parametrize(("topology", "max_types"), [("branched", 2), ("radial", 1), ("hybrid", 3)])
def test_a_small_farm_gets_the_cheapest_of_all_trees_and_types(topology, max_types):
    points, powers = scattered(5, 3) + 3000, np.array([20, 30, 20, 25, 15]) * 1e6
    collection = replace(ORIGIN, topology=topology, max_types=max_types)
    nodes, least = np.vstack([points, [0, 0]]), np.inf
    subsets = np.array(list(combinations(range(len(CATALOGUE)), max_types)))
    for parents in product(*(set(range(6)) - {turbine} for turbine in range(5))):
        loads, above = np.zeros(6), np.arange(5)
        for _ in range(5):
            np.add.at(loads, above, powers)
            above = np.append(parents, 5)[above]
        if (above < 5).any() or (topology == "radial" and np.bincount(parents, minlength=5)[:5].max() > 1):
            continue
        fits = collection.capacities[subsets][..., None] >= loads[:5]
        prices = np.where(fits, collection.laid_prices[subsets][..., None], np.inf).min(axis=1)
        cost = (prices @ np.hypot(*(points - nodes[list(parents)]).T)).min()
        if (
            cost < least
            and shapely.MultiLineString(list(zip(points, nodes[list(parents)], strict=True))).is_simple
        ):
            least = cost
    assert route(points, None, powers, collection, "best").cost == pytest.approx(least)


def test_a_large_farm_gains_from_the_best_effort():
    points, collection = scattered(40), replace(ORIGIN, catalogue=CATALOGUE[:1])
    networks = [route(points, None, 15e6, collection, effort) for effort in ("quick", "best")]  # 20 feeders
    assert_legal(networks[1], points, 15e6)
    assert networks[1].cost < networks[0].cost


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_feeders_of_one_long_row_go_round_its_turbines(topology):
    points = UTM + np.arange(1, 31)[:, None] * [600, 800]
    network = route(points, None, 10e6, Collection(UTM, catalogue=CATALOGUE[:1], topology=topology))
    assert_legal(network, points, 10e6)
    # Ten strings of three: the k-th reaches 3 k km.
    assert network.length == pytest.approx(3000 * sum(range(1, 11)), rel=1e-3)


@pytest.mark.parametrize("effort", EFFORTS)
def test_one_and_two_turbines(effort):
    assert route([[300, 400]], None, 5e6, ORIGIN, effort).cost == pytest.approx(500 * (206 + 365))
    assert route([[0, 2000], [0, 1000]], None, 5e6, ORIGIN, effort).edges.tolist() == [[0, 1], [1, 2]]


def test_each_cluster_goes_to_its_own_substation():
    points = np.vstack([scattered(8), scattered(8) + np.array([50_000, 0])])
    parents = route(points, [[50_000, 0], [0, 0]], 10e6, ORIGIN).parents
    assert set(parents[:8]) <= {*range(8), 17} and set(parents[8:]) <= {*range(8, 16), 16}


def test_a_detour_is_as_short_as_a_taut_string():
    wall = replace(ORIGIN, zones=[shapely.box(-300, 400, 2000, 600)])
    assert route([[0, 1000]], None, 5e6, wall).length == pytest.approx(500 + 200 + 500, abs=20)
    disc = replace(ORIGIN, zones=[Disc(0, 1000, 500)])
    assert route([[0, 2000]], None, 5e6, disc).length == pytest.approx(
        2000 * 0.75**0.5 + 500 * np.pi / 3, abs=10
    )


def test_results_repeat_and_a_start_is_never_made_worse():
    points = scattered(40)
    first, second = (route(points, None, 10e6, ORIGIN) for _ in range(2))
    assert first.parents.tolist() == second.parents.tolist()
    assert route(points, None, 10e6, ORIGIN, "quick").cost > first.cost
    assert route(points, None, 10e6, ORIGIN, "quick", start=first).cost <= first.cost + 1e-6
    for other, power in ((scattered(40, 1), 10e6), (points, 20e6), (points[:9], 10e6)):  # it fits no longer
        assert_legal(route(other, None, power, ORIGIN, "quick", start=first), other, power)


@pytest.mark.parametrize("effort", EFFORTS)
def test_illegal_positions_in_mid_search_give_a_finite_network(effort):
    moat = shapely.box(4000, 0, 5000, 1000) - shapely.box(4200, 200, 4800, 800)
    collection = replace(ORIGIN, zones=[Disc(0, 2000, 500), moat])
    points = [[0, 0], [900, 0], [900, 0], [900, 0], [0, 2000], [0, 2000], [4500, 500]]
    network = route(points, None, 10e6, collection, effort)
    assert network.rated_power == 70e6
    assert np.isfinite(network.gradient()).all() and 7000 < network.length < 8000
    assert "the cable from turbine 7 enters a zone" in network_faults(network)
    assert route(np.zeros((12, 2)), None, 10e6, ORIGIN, effort).length < 1


def test_input_on_one_spot_is_refused_by_name():
    with pytest.raises(InputError, match=r"turbine A and turbine C stand on one spot, \(5, 6\)"):
        check_positions([[5, 6], [900, 0], [5, 6]], ORIGIN, ["A", "B", "C"])
    with pytest.raises(InputError, match="turbine 2 and substation 1 stand on one spot"):
        check_positions([[5, 6], [0, 0]], ORIGIN)
    with pytest.raises(InputError, match="substation 1 stands in a zone"):
        check_positions([[500, 600]], replace(ORIGIN, zones=[Disc(0, 0, 10)]))


@pytest.mark.parametrize("points", [[], [[1, 2], [3]], [[1, 2, 3]], [[np.nan, 0]], "east"])
def test_what_is_no_list_of_positions_is_refused(points):
    with pytest.raises(InputError, match="points must be one or more finite positions"):
        route(points, None, 10e6, ORIGIN)


def test_a_cable_too_small_for_one_turbine_is_an_error():
    with pytest.raises(InputError, match=r"10 MW at 66 kV is 87.5 A, .* \(16 mm²\) carries 80 A"):
        route([[0, 900], [900, 0]], None, [2e6, 10e6], replace(ORIGIN, catalogue=[CableType(16, 80, 50)]))


def test_a_maze_of_zones_is_refused():
    zones = [shapely.box(x, 100, x + 20, 120) for x in range(0, 110_000, 100)]
    with pytest.raises(InputError, match="4,400 corners"):
        route([[0, 900]], None, 10e6, replace(ORIGIN, zones=zones))
