"""No peer has this wake, so it is held to the balances that Frandsen et al. (2006) derive it from."""

import numpy as np
import pytest

from wfopt_mdao.flow.models.frandsen import Frandsen
from wfopt_mdao.flow.wake_model import Rotor


def rotor(ct):
    return Rotor(100.0, 90.0, 0.0, ct, 8.0, 8.0, 0.06, 0.06)


@pytest.mark.parametrize("exponent", [2, 3])
@pytest.mark.parametrize("ct", [0.1, 0.5, 0.75, 0.9])
def test_the_wake_carries_the_rotors_thrust(ct, exponent):
    model, x = Frandsen(exponent=exponent), np.array([100.0, 500, 5000])
    deficit = model.deficit(rotor(ct), x, 0.0, 0.0)
    np.testing.assert_allclose(model.radius(rotor(ct), x) ** 2 * deficit * (1 - deficit), ct / 2 * 50**2)


@pytest.mark.parametrize("exponent", [2, 3])
def test_it_starts_as_the_stream_tube_of_momentum_theory(exponent):
    model, a = Frandsen(exponent=exponent), 0.15
    start = rotor(4 * a * (1 - a))
    assert model.deficit(start, 0.0, 0.0, 0.0) == pytest.approx(2 * a)
    assert model.radius(start, 0.0) ** 2 * (1 - 2 * a) == pytest.approx(50**2 * (1 - a))


def test_five_diameters_downwind_by_hand():
    """CT = 0.75 gives β = 1.5, so the wake's area is 1.5 + 0.7 × 5 = 5 rotors, and its radius 111.8 m."""
    found = Frandsen().deficit(rotor(0.75), 500.0, np.array([0, 111.7, 111.9]), 0.0)
    np.testing.assert_allclose(found, np.array([1, 1, 0]) * (1 - np.sqrt(0.7)) / 2)
