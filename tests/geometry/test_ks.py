import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp, softmax

from wfopt_mdao.geometry.ks import ks_max
from wfopt_mdao.plant.validation import InputError


@pytest.mark.parametrize("scale", [1e-3, 1, 1e12])
def test_equals_log_sum_exp_at_any_scale(scale):
    values = scale * np.random.default_rng(0).normal(size=20)
    with np.errstate(all="raise"):
        value, gradient = ks_max(values, 3.0)
    assert value == pytest.approx(logsumexp(3 * values) / 3)
    assert_allclose(gradient, softmax(3 * values), atol=1e-15)


@pytest.mark.parametrize(("values", "rho"), [([], 1.0), ([1.0], 0.0)])
def test_refuses(values, rho):
    with pytest.raises(InputError):
        ks_max(values, rho)
