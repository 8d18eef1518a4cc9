import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import NdBSpline

from wfopt_mdao.geometry.splines.grid import SplineGrid


@pytest.mark.parametrize("shape", [(7, 9), (8, 6, 7)])
def test_equals_scipys_spline(shape):
    rng = np.random.default_rng(0)
    grid, net = SplineGrid(np.full(len(shape), 10.0), 2.0, shape), rng.normal(size=shape)
    peer = NdBSpline(tuple(10.0 + 2 * np.arange(-3, n + 1) for n in shape), net, 3)
    points = 10 + 2 * rng.uniform(1, np.subtract(shape, 4), (50, len(shape)))
    values, gradients, _ = grid.evaluate(net, points)
    assert_allclose(values, peer(points), atol=1e-13)
    assert_allclose(grid.basis(points) @ net.ravel(), values, atol=1e-13)
    for axis, order in enumerate(np.eye(len(shape), dtype=int)):
        assert_allclose(gradients[:, axis], peer(points, nu=order), atol=1e-13)
        assert_allclose(
            grid.basis(points, [axis, axis]) @ net.ravel(), 4 * peer(points, nu=2 * order), atol=1e-12
        )


def test_gradient_is_continuous_and_right_on_the_way_out_of_the_box():
    grid = SplineGrid.around([0, 0], [5, 5], 1.0)
    net = np.random.default_rng(1).normal(size=grid.shape)
    t = np.linspace(0, 12, 24001)
    values, gradients, _ = grid.evaluate(net, 2 + np.outer(t, [0.8, -0.6]))
    assert np.abs(np.diff(gradients, axis=0)).max() < 0.01
    assert_allclose(np.gradient(values, t)[1:-1], (gradients @ [0.8, -0.6])[1:-1], atol=1e-3)
