import numpy as np
import pytest
from scipy.spatial.distance import pdist

from wfopt_mdao.geometry.grid import Grid, fitted_steps, shortest_steps

CELLS = np.mgrid[-12:13, -12:13].reshape(2, -1).T


@pytest.mark.parametrize("seed", range(5))
def test_the_shortest_steps_span_the_same_nodes(seed):
    grid = Grid(*np.random.default_rng(seed).uniform([200, 200, 0, -75], [900, 900, 360, 75]), 5e5, 6e6)
    points, steps = grid.nodes(CELLS), shortest_steps(grid.steps())
    assert np.hypot(*steps[0]) == pytest.approx(pdist(points).min())
    plain = Grid.from_steps(*steps, points[0])
    assert plain.along * plain.across == pytest.approx(grid.along * grid.across)
    assert plain.cells(points) == pytest.approx(np.rint(plain.cells(points)), abs=1e-8)


def test_a_grid_is_found_in_rounded_points_but_not_in_scattered_ones():
    rng = np.random.default_rng(0)
    points = Grid(560, 700, 97, 8, 5e5, 6e6).nodes(rng.permutation(CELLS)[:400]).round()
    (place, row), node = fitted_steps(points, 1.0)
    found = Grid.from_steps(place, row, node)
    assert (*found[:2], found.rotation % 180, found.skew) == pytest.approx((560, 700, 97, 8), abs=0.01)
    points[7] += 30
    assert fitted_steps(points, 4.0) is None
