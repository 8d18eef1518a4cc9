"""Random farms for cable routing, and a judge of networks that relies on Shapely alone."""

import math
from itertools import combinations

import numpy as np
import shapely

from wfopt_mdao.plant.cables import CATALOGUE, TOPOLOGIES, Collection
from wfopt_mdao.plant.site import Disc

UTM = np.array([497620.7, 5730622.0])


def assert_legal(network, points, powers):
    """Connected, within capacity, free of crossings, and clear of the zones."""
    collection, count = network.collection, len(points)
    nodes = np.vstack([points, network.substations])
    loads = np.zeros(count)
    for turbine, power in enumerate(np.broadcast_to(powers, count)):
        seen = set()
        while turbine < count:
            assert turbine not in seen, "a loop"
            seen.add(turbine)
            loads[turbine] += power
            turbine = network.parents[turbine]
        assert turbine < len(nodes)
    np.testing.assert_allclose(network.loads, loads, rtol=1e-6)
    currents = loads / (math.sqrt(3) * collection.voltage_kv * 1e3 * collection.power_factor)
    assert (currents <= [collection.catalogue[kind].current for kind in network.types]).all()
    assert len(set(network.types)) <= collection.max_types
    if collection.topology == "radial":
        assert np.bincount(network.parents)[:count].max(initial=0) <= 1

    lines = [shapely.LineString(path) for path in network.paths]
    np.testing.assert_array_equal([path[[0, -1]] for path in network.paths], nodes[network.edges])
    np.testing.assert_allclose(network.lengths, shapely.length(lines))
    assert all(shapely.is_simple(lines))
    touching = shapely.intersects(np.array(lines)[:, None], lines)
    for a, b in combinations(range(count), 2):
        if touching[a, b]:
            shared = nodes[list({a, network.parents[a]} & {b, network.parents[b]})]
            assert lines[a].intersection(lines[b]).equals(shapely.multipoints(shared)), f"{a} and {b} cross"
    if collection.forbidden is not None:
        assert not shapely.intersects(collection.forbidden.buffer(-3e-3), lines).any()


def random_farm(seed, most=40):
    """Points, ratings and a collection: scattered, on a grid or in a row; some on zones' borders."""
    rng = np.random.default_rng(seed)
    count, stations = rng.integers(1, most + 1), rng.integers(1, 4)
    side = math.ceil(math.sqrt(count + stations)) + rng.integers(2)
    nodes = [
        rng.uniform(0, 6000, (count + stations, 2)),
        rng.permutation(np.mgrid[:side, :side].reshape(2, -1).T)[: count + stations] * 6000 / side,
        rng.permutation(count + stations)[:, None] * rng.choice([[300.0, 0], [0, 300], [200, 200]]),
    ][rng.choice(3, p=[0.45, 0.4, 0.15])]
    zones = []
    for _ in range(rng.choice([0, 1, 3, 6])):  # each in a cell of its own, so that none walls a turbine in
        centre = np.array(divmod(len(zones), 2)) * [2000, 3000] + [1000, 1500]
        bar = shapely.box(-900, -rng.uniform(1, 200), 900, 0)
        cup = shapely.box(-600, -600, 600, 600) - shapely.box(-400, -400, 400, 600)
        shape = shapely.affinity.rotate([bar, cup][rng.integers(2)], rng.choice([0, rng.uniform(0, 360)]))
        disc = Disc(*(centre + UTM), rng.uniform(50, 900))
        zones.append(shapely.affinity.translate(shape, *(centre + UTM)) if rng.random() < 0.7 else disc)
    nodes = nodes + UTM
    if zones:
        area = Collection(UTM, zones=zones).forbidden
        inside = shapely.contains_xy(area, *nodes.T)
        exits = shapely.shortest_line(area.boundary, shapely.points(nodes[inside]))
        nodes[inside] = shapely.get_coordinates(exits)[::2]
        nodes = nodes[np.sort(np.unique(nodes.round(), axis=0, return_index=True)[1])]
    stations = min(stations, len(nodes) - 1)
    collection = Collection(
        nodes[:stations],
        catalogue=CATALOGUE[: rng.integers(1, 12)],
        max_types=int(rng.integers(1, 4)),
        topology=TOPOLOGIES[rng.integers(3)],
        zones=zones,
    )
    powers = rng.choice([5e6, 8.4e6, 15e6, 20e6], len(nodes) - stations if rng.random() < 0.5 else None)
    return nodes[stations:], powers, collection
