import pickle
from dataclasses import dataclass

import numpy as np
import pytest
import shapely

from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.regions.limits import legal_region, limited
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.validation import InputError

EAST, NORTH = 500_000.0, 5_700_000.0
SQUARE = shapely.box(EAST - 1000, NORTH - 1000, EAST + 1000, NORTH + 1000)


@dataclass
class Hill:
    """Illegal within `radius` of its top, in a unit that is no length."""

    east: float
    radius: float
    name: str = "the hill"

    def evaluate(self, x, y):
        dx, dy = (x - EAST - self.east) / self.radius, (y - NORTH - 3) / self.radius
        height = 40 / (1 + dx**2 + dy**2)
        return height - 20, -(height**2) * dx / (20 * self.radius), -(height**2) * dy / (20 * self.radius)

    @property
    def disc(self):
        return Disc(EAST + self.east, NORTH + 3, self.radius)


class Waves:
    resolution = 300.0

    def evaluate(self, x, y):
        u, v = (x - EAST) / 100, (y - NORTH) / 130
        return np.sin(u) * np.cos(v) - 0.2, np.cos(u) * np.cos(v) / 100, -np.sin(u) * np.sin(v) / 130


class Diamond:
    """Legal inside a rhombus with sharp tips, and undefined far from it."""

    def evaluate(self, x, y):
        value = np.abs(x - EAST) + 4 * np.abs(y - NORTH) - 800
        return np.where(value > 500, np.nan, value), np.sign(x - EAST), 4 * np.sign(y - NORTH)


def scattered(count, reach=1000):
    return np.random.default_rng(0).uniform(-reach, reach, (2, count)) + np.array([[EAST], [NORTH]])


@pytest.mark.parametrize("field", [Hill(800, 400), Waves(), Diamond()])
def test_the_polygons_lie_just_on_the_legal_side(field):
    site = limited(Site([SQUARE]), [field])
    border = ExactBoundary(site).border.sample(0.5)[0]
    assert field.evaluate(*border.T)[0].max() < 0
    x, y = scattered(20_000)
    assert shapely.distance(site.area, shapely.points(x, y)[field.evaluate(x, y)[0] <= 0]).max() < 0.5


def test_the_judge_gives_metres_and_the_closest_point():
    hills = [Hill(800, 400), Hill(300, 250)]
    judge = legal_region(pickle.loads(pickle.dumps(limited(Site([SQUARE]), hills))))
    exact = ExactBoundary(Site([SQUARE], [hill.disc for hill in hills]))
    x, y = scattered(2000, 1200)
    legal = exact.contains(x, y)
    assert (judge.contains(x, y) == legal).all()
    np.testing.assert_allclose(
        judge.evaluate(x[legal], y[legal]), exact.evaluate(x[legal], y[legal]), atol=1e-6
    )
    np.testing.assert_allclose(judge.closest_legal(x, y), exact.closest_legal(x, y), rtol=0, atol=1e-3)


def test_the_judge_sees_an_island_too_small_for_the_tracing():
    site = limited(Site([SQUARE]), [Hill(2.5, 0.5)])
    assert site.area.equals(SQUARE)
    judge = legal_region(site)
    assert judge.evaluate(EAST + 2.8, NORTH + 3)[0] == pytest.approx(0.2)
    assert judge.closest_legal(EAST + 2.8, NORTH + 3) == pytest.approx((EAST + 3, NORTH + 3), abs=1e-6)


def test_limits_add_up_and_keep_the_first_shapes():
    plain = Site([Disc(EAST, NORTH, 900)], crs="EPSG:32631")
    site = limited(limited(plain, [Hill(0, 100)]), [Hill(500, 200)])
    assert (site.unlimited, len(site.limits), site.crs) == (plain, 2, plain.crs)
    assert site.area.area == pytest.approx(np.pi * (900**2 - 100**2 - 200**2), rel=1e-4)
    assert limited(plain, []) is plain
    assert isinstance(legal_region(plain), ExactBoundary)


def test_a_limit_that_leaves_nothing_is_named():
    with pytest.raises(InputError, match="no legal area: the hill rules out all of it"):
        limited(Site([SQUARE]), [Hill(0, 2000)])
