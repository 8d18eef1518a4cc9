from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist

from tests.farms import farm_case
from wfopt_mdao import Layout
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.placing.spots import legal_spots
from wfopt_mdao.geometry.placing.starts import GRIDS, STARTS, mixed_start
from wfopt_mdao.plant.site import Disc, Site

EAST, NORTH = 500_000, 6_000_000
LEGAL = [*GRIDS, "smart-random"]


def box(west, south, east, north):
    return shapely.box(EAST + west, NORTH + south, EAST + east, NORTH + north)


SITES = {
    "hole": Site([box(0, 0, 2000, 1500)], [Disc(EAST + 900, NORTH + 700, 400)]),
    "far parcels": Site([box(0, 0, 900, 900), box(90_000, 70_000, 90_900, 70_900)]),
}


def draw(start, site, count, seed=0, **changes):
    case = replace(farm_case([0], [0]), layout=None, count=count, site=site, **changes)
    rules, rng = Rules(case), np.random.default_rng(seed)
    return start(rules, legal_spots(rules, 2000, rng), count, rng)


def outside(site, points):
    return shapely.distance(site.area, shapely.points(points)) > 0.01


@pytest.mark.parametrize("site", SITES.values(), ids=SITES)
@pytest.mark.parametrize("name", LEGAL)
def test_a_legal_start_keeps_every_rule(name, site):
    old = Layout([EAST + 300.0], [NORTH + 300.0])
    points = draw(STARTS[name], site, 20, fixed={"old": old})
    assert points.shape == (20, 2)
    assert not outside(site, points).any()
    assert min(pdist(points).min(), cdist(points, [[EAST + 300, NORTH + 300]]).min()) > 200 - 1e-6


def test_the_random_starts_break_the_rules_that_the_thesis_lists():
    site = SITES["hole"]
    anywhere, inside = (draw(STARTS[name], site, 60) for name in ("random", "random-inside"))
    assert outside(site, anywhere).any()
    assert not outside(site, inside).any()
    assert max(pdist(anywhere).min(), pdist(inside).min()) < 200


@pytest.mark.parametrize(("name", "nodes"), [("square-grid", 6 * 4), ("triangle-grid", 6 + 5 + 6 + 5 + 6)])
def test_grids_hold_the_nodes_counted_by_hand(name, nodes):
    assert len(draw(GRIDS[name], Site([box(0, 0, 1050, 700)]), 5)) == nodes


@pytest.mark.parametrize("name", STARTS)
@pytest.mark.parametrize(("count", "spacing"), [(1, 2), (10, 0), (200, 2)])
def test_any_count_and_spacing_gives_a_repeatable_start(name, count, spacing):
    first, again, other = (
        draw(STARTS[name], SITES["hole"], count, seed, min_spacing=spacing) for seed in (0, 0, 1)
    )
    assert first.shape == (count, 2)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_half_of_the_mix_is_legal():
    def many(rules, spots, count, rng):
        return [rules.feasible(mixed_start(rules, spots, count, rng)) for _ in range(200)]

    assert np.mean(draw(many, SITES["hole"], 25)) == pytest.approx(0.5, abs=0.11)  # three deviations
