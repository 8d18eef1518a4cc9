import numpy as np
import pytest

from tests.terrains import SECTORS, X, Y, random_grid
from wfopt_mdao import InputError, WindResource
from wfopt_mdao.geometry.terrain.resource import resource_at, speedups_from_mast
from wfopt_mdao.plant.resource_grid import ResourceGrid

ONES = np.ones((Y.size, X.size, SECTORS.size))


def test_a_log_law_is_met_between_and_beyond_the_heights():
    heights, at = np.array([120, 30, 60.0]), np.array([20, 45, 100, 160.0])
    grid = ResourceGrid(
        X, Y, SECTORS, heights=heights, speedup=ONES[:, :, None] * np.log(heights)[:, None] / 4
    )
    found = resource_at(grid, X[1:5], Y[1:5], at)["speedup"][:, :, 0]
    np.testing.assert_allclose(found, [np.log(at) / 4, 0 * at, 0 * at, 1 / (4 * at)], atol=1e-12)


def test_frequencies_sum_to_one_between_the_nodes():
    found = resource_at(random_grid(True), X[1:5] + 110, Y[1:5] + 70, np.full(4, 90.0))["frequency"]
    np.testing.assert_allclose(found.sum(axis=2).T, [[1, 0, 0, 0]] * 4, atol=1e-14)


def test_speedups_from_a_mast_are_ratios_of_mean_speeds():
    scale, shape = 8 * ONES, 2 * ONES
    scale[1, 1], shape[1, 1] = 9, 1
    grid = ResourceGrid(X, Y, SECTORS, frequency=ONES, weibull_a=scale, weibull_k=shape)
    speedup = speedups_from_mast(grid, X[4], Y[4]).speedup
    np.testing.assert_allclose(speedup[1, 1], 9 / (8 * np.sqrt(np.pi) / 2))
    np.testing.assert_allclose(speedup[3, 3], 1)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ResourceGrid(X, Y, SECTORS, weibull_a=ONES), "either speedup, or"),
        (lambda: ResourceGrid(X, Y, SECTORS, speedup=112 * ONES), "speedup cannot be 112"),
        (lambda: ResourceGrid(Y, X, SECTORS, speedup=ONES), "speedup has shape"),
        (lambda: ResourceGrid.from_rows([0, 5, 9], [1, 7, 3], 0, speedup=1), "do not lie on a grid"),
        (lambda: WindResource.from_grid(random_grid(False)), "needs a wind to speed up"),
        (lambda: WindResource.from_grid(random_grid(True), directions=3), "no coarser"),
        (lambda: WindResource.from_grid(random_grid(True, [80]), height=100), "holds at 80 m"),
        (lambda: WindResource.from_grid(random_grid(True, [80, 120]), shear=0.1), "holds the shear already"),
        (lambda: WindResource.from_series([0], [8]).with_grid(random_grid(True)), "must hold speed-ups"),
        (lambda: speedups_from_mast(random_grid(True), 0, 0), "outside the resource grid"),
    ],
)
def test_bad_grids_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
