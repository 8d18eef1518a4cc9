import pickle

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from shapely import Polygon, box

from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.validation import InputError

UTM = (545_000.0, 5_830_000.0)
ROOT = np.sqrt(0.5)


def shapely_distance(site, x, y):
    distance = shapely.distance(site.area.boundary, shapely.points(x, y))
    return np.where(shapely.contains_xy(site.area, x, y), -distance, distance)


def random_site(rng, discs, whole):
    """Overlapping shapes. Whole coordinates make them touch, share edges and meet at corners."""

    def shape(size):
        values = rng.uniform(0.2, [8, 8, size, size])
        x, y, width, height = np.ceil(values) if whole else values
        if discs and rng.random() < 0.5:
            return Disc(UTM[0] + 100 * x, UTM[1] + 100 * y, 100 * width)
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)][: rng.integers(3, 5)]
        return Polygon(100 * np.array(corners) + UTM)

    return Site([shape(5) for _ in range(4)], [shape(2) for _ in range(4)])


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("discs", [False, True])
def test_agrees_with_shapely_on_overlapping_shapes(discs, whole):
    rng = np.random.default_rng(1)
    for _ in range(10):
        site = random_site(rng, discs, whole)
        points = rng.uniform(-500, 1500, (2, 400))
        x, y = np.hstack([points, points.round(-2)]) + np.reshape(UTM, (2, 1))
        distance, d_dx, d_dy = ExactBoundary(site).evaluate(x, y)
        # Shapely's discs are polygons, which end a cusp between tangent shapes up to 3 m early.
        error = np.abs(distance - shapely_distance(site, x, y))
        assert error.max() < (1e-7 if not discs else 3 if whole else 0.02)
        assert_allclose(np.hypot(d_dx, d_dy), 1, atol=1e-9)


def test_gradient_is_that_of_the_distance():
    rng = np.random.default_rng(2)
    boundary = ExactBoundary(random_site(rng, discs=True, whole=False))
    x, y = rng.uniform(-500, 1500, (2, 500)) + np.reshape(UTM, (2, 1))
    _, d_dx, d_dy = boundary.evaluate(x, y)
    h = 2.0**-10
    assert_allclose(
        d_dx, (boundary.evaluate(x + h, y)[0] - boundary.evaluate(x - h, y)[0]) / (2 * h), atol=1e-6
    )
    assert_allclose(
        d_dy, (boundary.evaluate(x, y + h)[0] - boundary.evaluate(x, y - h)[0]) / (2 * h), atol=1e-6
    )


@pytest.mark.parametrize(
    ("include", "exclude", "point", "expected"),
    [
        ([box(0, 0, 10, 10)], [], (10, 3), (0, 1, 0)),
        ([box(0, 0, 10, 10)], [], (10, 10), (0, ROOT, ROOT)),
        ([box(0, 0, 10, 10)], [], (13, 14), (5, 0.6, 0.8)),
        ([box(0, 0, 10, 10)], [box(4, 4, 6, 6)], (4, 4), (0, ROOT, ROOT)),
        ([box(0, 0, 10, 10), box(10, 0, 20, 12)], [], (10, 1), (-1, 0, -1)),  # a shared edge is no border
        ([Disc(0, 0, 5)], [], (3, 4), (0, 0.6, 0.8)),
        ([Disc(0, 0, 5)], [], (0, -5), (0, 0, -1)),
        ([Disc(0, 0, 50)], [Disc(0, 0, 10)], (3, 4), (5, -0.6, -0.8)),
        ([Disc(-4, 0, 5), Disc(4, 0, 5)], [], (0, 1), (-2, 0, 1)),  # the circles cross at (0, 3)
        ([Disc(-5, 0, 5), Disc(5, 0, 5)], [], (1, 0), (-1, -1, 0)),  # they touch at (0, 0)
        ([Disc(-5, 0, 5), Disc(5, 0, 5)], [], (-1, 0), (-1, 1, 0)),
        ([box(0, 0, 10, 10)], [Disc(5, 2, 2)], (5, -1), (1, 0, -1)),  # the disc touches the edge
        ([box(0, 0, 10, 10)], [Disc(5, 2, 2)], (5, 1), (1, 0, 1)),
    ],
)
def test_hand_values(include, exclude, point, expected):
    assert_allclose(ExactBoundary(Site(include, exclude)).evaluate(*point), expected, atol=1e-12)


def test_centre_of_a_disc_has_a_unit_gradient():
    distance, *gradient = ExactBoundary(Site([Disc(*UTM, 1300)])).evaluate(*UTM)
    assert_allclose([distance, np.hypot(*gradient)], [-1300, 1])


def test_points_rounded_onto_a_slanted_edge_get_its_normal():
    boundary = ExactBoundary(Site([Polygon(np.array([(0, 0), (4000, 0), (0, 3000)]) + UTM)]))
    t = np.linspace(0.01, 0.99, 77)
    result = boundary.evaluate(UTM[0] + 4000 * t, UTM[1] + 3000 * (1 - t))
    assert_allclose(np.transpose(result), np.tile([0, 0.6, 0.8], (77, 1)), atol=2e-9)


def test_closest_legal_moves_only_illegal_points_by_their_distance():
    rng = np.random.default_rng(3)
    site = random_site(rng, discs=False, whole=False)
    boundary = pickle.loads(pickle.dumps(ExactBoundary(site)))
    x, y = rng.uniform(-500, 1500, (2, 20, 30)) + np.reshape(UTM, (2, 1, 1))
    new_x, new_y = boundary.closest_legal(x, y)
    assert boundary.contains(new_x, new_y).all()
    assert (boundary.contains(x, y) == shapely.contains_xy(site.area, x, y)).all()
    assert_allclose(np.hypot(new_x - x, new_y - y), site.area.distance(shapely.points(x, y)), atol=1e-7)


def test_odd_queries():
    boundary = ExactBoundary(Site([box(0, 0, 1, 1)]))
    assert not boundary.contains([np.nan, np.inf], [0.5, 0.5]).any()
    assert boundary.evaluate([], [])[0].shape == (0,)
    with pytest.raises(InputError, match="shape"):
        boundary.evaluate([1, 2], [1])


def test_a_bare_polygon_is_refused():
    with pytest.raises(InputError, match="needs a Site"):
        ExactBoundary(box(0, 0, 1, 1))
