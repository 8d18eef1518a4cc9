import numpy as np
import pytest
from numpy.testing import assert_allclose

from wfopt_mdao.geometry.splines.fit import FitSystem, FitWeights
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.plant.validation import InputError


@pytest.mark.parametrize("normal", [(0.6, 0.8), (2 / 3, -1 / 3, 2 / 3)])
def test_a_plane_is_reproduced_everywhere(normal):
    normal, rng = np.array(normal), np.random.default_rng(0)
    grid = SplineGrid.around(np.full(normal.size, -20), np.full(normal.size, 20), 8)
    anywhere = rng.uniform(-10, 10, (40, normal.size))
    points = anywhere - np.outer(anywhere @ normal, normal)
    system = FitSystem(grid, points, np.tile(normal, (40, 1)), FitWeights(distance=0))
    values = grid.evaluate(system.solve(system.right_side), 2 * anywhere)[0]
    assert_allclose(values, 2 * anywhere @ normal, atol=1e-7)


def test_refuses_what_has_no_answer():
    grid, point = SplineGrid.around([0, 0], [1, 1], 0.5), np.array([[0.6, 0.8]])
    with pytest.raises(InputError, match="inside the spline's grid"):
        FitSystem(grid, point + 5, point, FitWeights(distance=0))
    with pytest.raises(InputError, match="reference distances"):
        FitSystem(grid, point, point, FitWeights())
    with pytest.raises(InputError, match="above 0"):
        FitWeights(curvature=0, distance=0)
