import numpy as np
import pytest
import shapely
from shapely import box

import wfopt_mdao
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.splines.boundary import SplineBoundary
from wfopt_mdao.geometry.splines.fit import FitWeights
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.validation import InputError

SQUARE = Site([box(0, 0, 2000, 2000)])
SITES = {
    "square": lambda: SQUARE,
    "ring": lambda: Site([Disc(5e5, 6e6, 1300)], [Disc(5e5, 6e6, 60)]),
    "corridor": lambda: Site([shapely.LineString([(0, 0), (5000, 3000), (7000, 8000)]).buffer(40)]),
    "five parcels": lambda: wfopt_mdao.load_case("iea37-cs4").site,
    "synthetic lease": lambda: wfopt_mdao.load_case("synthetic-lease").site,
}


@pytest.mark.parametrize("name", SITES)
def test_fits_with_no_settings(name):
    site, rng = SITES[name](), np.random.default_rng(0)
    spline, exact = SplineBoundary.fit(site), ExactBoundary(site)
    # Shapely's vertices and the points between them: none was used in the fit.
    border = shapely.get_coordinates(site.area.boundary.segmentize(7))
    assert np.sqrt(np.mean(spline.evaluate(*border.T)[0] ** 2)) < 2

    low, high = np.reshape(site.bounds, (2, 2))
    centres = shapely.get_coordinates(shapely.centroid(shapely.get_rings(shapely.get_parts(site.area))))
    near, far = (
        rng.uniform(low - reach, high + reach, (n, 2)) for reach, n in ((1e3, 300_000), (1e5, 10_000))
    )
    points = np.vstack([centres, near, far]).T
    truth, value = exact.evaluate(*points)[0], spline.evaluate(*points)[0]
    assert np.abs(truth[truth * value <= 0]).max(initial=0) < 30


def test_far_outside_it_grows_and_points_home():
    angle = np.linspace(0, 2 * np.pi, 100)
    spline = SplineBoundary.fit(SQUARE)
    for radius in (2e3, 1e4, 1e7):
        x, y = 1000 + radius * np.cos(angle), 1000 + radius * np.sin(angle)
        value, d_dx, d_dy = spline.evaluate(x, y)
        assert value == pytest.approx(SQUARE.area.distance(shapely.points(x, y)), rel=0.05)
        assert (d_dx * np.cos(angle) + d_dy * np.sin(angle)).min() > 0.7


def test_fits_without_the_distance_energy():
    spline = SplineBoundary.fit(SQUARE, cell=50, weights=FitWeights(distance=0))
    assert spline.evaluate([1000, 1000, 1000], [-20, 0, 20])[0] == pytest.approx([20, 0, -20], abs=1)


@pytest.mark.parametrize("cell", [0, 0.01, "30", 1e4])
def test_refuses_an_impossible_cell(cell):
    with pytest.raises(InputError, match="cell"):
        SplineBoundary.fit(SQUARE, cell=cell)


def test_closest_legal_points_are_those_of_the_exact_site():
    site = SITES["ring"]()
    spline, exact = SplineBoundary.fit(site), ExactBoundary(site)
    x, y = np.random.default_rng(0).uniform(-3000, 3000, (2, 20, 10)) + np.reshape([5e5, 6e6], (2, 1, 1))
    x[0, 0], y[0, 0] = 5e5, 6e6  # the hole's centre, where the gradient vanishes
    east, north = spline.closest_legal(x, y)
    assert spline.contains(east, north, tolerance=0).all()
    assert np.hypot(east - x, north - y) == pytest.approx(exact.evaluate(x, y)[0].clip(0), abs=0.5)
    assert spline.closest_legal(5e5 + 2000, 6e6) == pytest.approx((5e5 + 1300, 6e6), abs=0.5)
    assert spline.contains(5e5 + 1302, 6e6, tolerance=3) and not spline.contains(5e5 + 1302, 6e6)


def test_fits_surveyed_points_without_normals():
    area = box(0, 0, 2000, 2000).difference(box(1000, 1000, 2000, 2000)).difference(box(300, 300, 700, 700))
    spline = SplineBoundary.fit(PointCloud(shapely.get_coordinates(area.segmentize(15))))
    points = np.random.default_rng(0).uniform(-500, 2500, (20_000, 2))
    wrong = spline.contains(*points.T) != shapely.contains_xy(area, points)
    assert area.boundary.distance(shapely.points(points[wrong])).max(initial=0) < 5
    with pytest.raises(InputError, match="x and y alone"):
        SplineBoundary.fit(PointCloud(np.eye(3), np.eye(3)))
