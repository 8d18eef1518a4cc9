import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator, RegularGridInterpolator

from tests.derivatives import assert_partials, component_problem
from tests.terrains import X, Y, gridded_terrain, hills, scattered_terrain
from wfopt_mdao import InputError
from wfopt_mdao.components.terrain_elevation import TerrainElevation
from wfopt_mdao.geometry.terrain import surface_of
from wfopt_mdao.plant.terrain import GRID_METHODS, RBF_METHODS, Terrain

METHODS = ("idw", *RBF_METHODS, *GRID_METHODS)
INSIDE = np.random.default_rng(2).uniform([X[1], Y[1]], [X[-2], Y[-2]], (200, 2)).T


def terrain_of(method):
    return gridded_terrain(method) if method in GRID_METHODS else scattered_terrain(method)


@pytest.mark.parametrize("method", METHODS)
def test_the_surface_passes_through_every_sample(method):
    x, y, z = (terrain := terrain_of(method)).samples
    np.testing.assert_allclose(surface_of(terrain).evaluate(x, y)[0], z, atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_no_jump_along_a_line_across_the_leaves_and_beyond_the_data(method):
    x, y = np.linspace(X[0] - 900, X[-1] + 900, 8000), np.linspace(Y[0], Y[-1], 8000)
    z, dz_dx, dz_dy = surface_of(terrain_of(method)).evaluate(x, y)
    rise = dz_dx * (x[1] - x[0]) + dz_dy * (y[1] - y[0])
    # A step differs from the trapezoid rule by at most half of a kink.
    assert np.all(np.abs(np.diff(z) - (rise[1:] + rise[:-1]) / 2) < 1e-3 + np.abs(np.diff(rise)) / 2)


@pytest.mark.parametrize("method", METHODS)
def test_the_component_has_its_partials(method):
    component = TerrainElevation(n_turbines=6, terrain=terrain_of(method))
    problem = component_problem(component, x_turbines=INSIDE[0, :6], y_turbines=INSIDE[1, :6])
    assert assert_partials(problem, rtol=1e-5, step=0.03) == 4


@pytest.mark.parametrize("method", RBF_METHODS)
def test_an_rbf_finds_the_hills_between_the_samples(method):
    error = surface_of(scattered_terrain(method)).evaluate(*INSIDE)[0] - hills(*INSIDE)
    assert np.abs(error).max() < 0.6  # a hundredth of their height


def test_idw_of_few_samples_is_the_papers_formula():
    terrain = Terrain([0, 100, 0], [0, 0, 200], [10, 20, 40], "idw")
    weights = np.hypot([30, 70, 30], [40, 40, 160]) ** -3.0
    assert surface_of(terrain).evaluate(30, 40)[0] == pytest.approx(weights @ [10, 20, 40] / weights.sum())


@pytest.mark.parametrize("method", METHODS)
def test_a_plane_has_its_slope_on_the_samples_too(method):
    x, y, _ = terrain_of(method).samples
    surface = surface_of(Terrain(x, y, 0.03 * (x - X[0]) - 0.04 * (y - Y[0]), method))
    np.testing.assert_allclose(surface.slope(x, y)[0], np.degrees(np.arctan(0.05)), rtol=1e-6)


def test_grids_agree_with_scipy():
    x, z = np.array([0, 10, 30, 35, 70, 90.0]), np.array([5, 5, 20, 21, 3, 8.0])
    at = np.linspace(10, 70, 50)
    found = surface_of(Terrain(x, [0, 50], [z, z])).evaluate(at, np.full(50, 20))[0]
    np.testing.assert_allclose(found, PchipInterpolator(x, z)(at))
    linear = RegularGridInterpolator((Y, X), hills(*np.meshgrid(X, Y)))(INSIDE[::-1].T)
    np.testing.assert_allclose(surface_of(gridded_terrain("linear")).evaluate(*INSIDE)[0], linear)


def test_samples_in_any_order_that_fill_a_grid_become_one():
    rows = np.random.default_rng(0).permutation(np.column_stack(gridded_terrain().samples))
    np.testing.assert_array_equal(Terrain(*rows.T).elevation, gridded_terrain().elevation)


def test_holes_in_a_grid_are_not_covered_but_are_finite():
    z = hills(*np.meshgrid(X, Y))
    z[2, 3] = np.nan
    surface = surface_of(Terrain(X, Y, z))
    x, y = [X[3] + 140, X[3] + 160, X[0] - 140, X[0] - 160], [Y[2]] * 4
    assert surface.covers(x, y).tolist() == [False, True, True, False]
    assert np.isfinite(surface.evaluate(x, y)).all()
    assert surface.extent.area == pytest.approx((z.size - 1) * 300 * 240)


def test_soundings_along_lines_give_a_bounded_bed():
    x, y = np.meshgrid(np.linspace(0, 2000, 400), np.arange(0, 1001, 250.0))
    y = y + np.random.default_rng(0).normal(0, 2, y.shape)
    noise = np.random.default_rng(1).normal(0, 0.1, y.shape)
    surface = surface_of(Terrain(x.ravel(), y.ravel(), (-30 + x / 200 + y / 100 + noise).ravel()))
    at = np.random.default_rng(2).uniform(0, [2000, 1000], (500, 2)).T
    assert np.abs(surface.evaluate(*at)[0] - (-30 + at[0] / 200 + at[1] / 100)).max() < 1


@pytest.mark.parametrize("method", RBF_METHODS)
@pytest.mark.parametrize("apart", [0.01, 1.0])
def test_two_surveys_that_disagree_raise_no_hills(method, apart):
    """The second repeats the first, a little aside and 0.3 m higher."""
    rng = np.random.default_rng(0)
    first = rng.uniform(0, 1000, (2, 100))
    x, y = np.hstack([first, first + rng.normal(0, apart, first.shape)])
    surface = surface_of(Terrain(x, y, -30 + x / 200 + np.repeat([0, 0.3], 100), method))
    at = rng.uniform(100, 900, (2, 500))
    np.testing.assert_allclose(surface.evaluate(*at)[0], -30 + at[0] / 200 + 0.15, atol=0.15)


def test_hubs_count_from_the_sea_unless_the_ground_is_dry():
    x, y, z = [0, 100], [0, 100], [[-10, 10], [-10, 10]]
    at = [25, 75, np.nan], [50, 50, 50]
    np.testing.assert_allclose(surface_of(Terrain(x, y, z)).base(*at)[:2], [[0, 5, np.nan], [0, 0.2, np.nan]])
    np.testing.assert_allclose(surface_of(Terrain(x, y, z, dry=True)).base(*at)[0], [-5, 5, np.nan])


def test_repeated_samples_are_averaged_with_a_note():
    terrain = Terrain([0, 0, 100, 0], [0, 0, 0, 100], [10, 12, 5, 5])
    assert surface_of(terrain).evaluate(0, 0)[0] == pytest.approx(11)
    assert "up to 1 m" in terrain.notes[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 1, 2], [0, 10, 20], [5, 5, 5]), "not on one line"),
        (([], [], []), "3 or more samples"),
        (([0, 9, 0], [0, 0, 9], [5, -9999, 5]), "no ground lies at -9999 m"),
        (([0, 9, 0], [0, 0, 9], [5, 6, 5], "cubic"), "needs a full grid"),
        (([0, 9, 0], [0, 0, 9], [5, 6, 5], "multiquadrics"), "did you mean 'multiquadric'"),
        (([0, 9, 18], [0, 9], np.zeros((3, 2))), r"but \(y, x\) is \(2, 3\)"),
    ],
)
def test_bad_samples_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Terrain(*arguments)
