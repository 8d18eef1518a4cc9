"""Means over a disc against integrals worked out by other means."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import ncx2

from wfopt_mdao.flow.effects.disc import covered, gaussian_mean, quadrature


@pytest.mark.parametrize(("rule", "degree"), [("center", 1), ("disc-4", 3), ("disc-7", 5), ("disc-21", 9)])
def test_a_quadrature_is_exact_to_its_degree(rule, degree):
    exact = quad(lambda t: (1 + 2 * t) ** degree * 2 / np.pi * np.sqrt(1 - t * t), -1, 1)[0]
    found = quadrature(rule, lambda y, z: (1 + 0.6 * y + 0.8 * z) ** degree, 0.0, 0.0, 2.0)
    assert found == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize("wake", [20.0, 50.0, 90.0])
@pytest.mark.parametrize("distance", [0.0, 10.0, 30.0, 45.0, 70.0, 99.0, 140.0, 500.0])
def test_the_covered_share_is_the_sum_of_its_chords(wake, distance):
    y = np.linspace(-50, 50, 200_001)
    chords = 2 * np.sqrt(np.maximum(np.minimum(50**2 - y**2, wake**2 - (y - distance) ** 2), 0))
    assert covered(wake, distance, 50.0) == pytest.approx(chords.mean() * 100 / (np.pi * 50**2), abs=1e-5)


def test_the_gaussian_mean_is_a_noncentral_chi_squared_probability():
    radius, distance = np.meshgrid(np.linspace(0.01, 4, 40), np.r_[np.linspace(0.01, 12, 50), 1e5])
    expected = 2 / radius**2 * ncx2.cdf(radius**2, 2, distance**2)
    np.testing.assert_allclose(gaussian_mean(1.0, distance**2, radius), expected, rtol=0, atol=1e-11)


def test_a_narrow_wake_within_a_large_rotor_keeps_its_integral():
    assert gaussian_mean(1.0, 0.0, 50.0) == pytest.approx(2 / 50**2, rel=1e-3)
