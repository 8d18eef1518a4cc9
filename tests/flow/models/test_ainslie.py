"""Ainslie's table against a direct solve of Anderson's equation for the speed on the axis."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from wfopt_mdao.flow.models.ainslie import Ainslie
from wfopt_mdao.flow.turbulence.quarton import Quarton
from wfopt_mdao.flow.wake_model import Rotor, Target


@pytest.mark.parametrize("ct", [0.15, 0.5, 0.85])
@pytest.mark.parametrize("intensity", [0.0, 0.06, 0.2])
def test_the_table_is_the_direct_solve(ct, intensity):
    def width(deficit):
        return np.sqrt(3.56 * ct / (8 * deficit * (1 - deficit / 2)))

    def slope(x, speed):
        held_back = 0.65 + np.cbrt((x - 4.5) / 23.32) if x < 5.5 else 1.0
        viscosity = held_back * (0.015 * width(1 - speed) * (1 - speed) + 0.16 * intensity)
        return 16 * viscosity * (speed**3 - speed**2 - speed + 1) / (speed * ct)

    x, first = np.array([2, 3, 4.5, 5, 7, 12, 30, 100]), ct - 0.05 - (16 * ct - 0.5) * intensity / 10
    deficit = 1 - solve_ivp(slope, (2, 100), [1 - first], t_eval=x, rtol=1e-10, atol=1e-12).y[0]
    rotor = Rotor(80.0, 70.0, 0.0, ct, 8.0, 8.0, intensity, intensity)
    expected = deficit * np.exp(-3.56 * (0.5 / width(deficit)) ** 2)
    assert Ainslie().deficit(rotor, 80 * x, 40.0, 0.0) == pytest.approx(expected, rel=2e-4)


def test_quarton_by_hand():
    """At CT 0.75, m is 2: n = 1.5017, r0 = 48.99 m, and the core wears away by 0.3593 for each metre."""
    rotor = Rotor(80.0, 70.0, 0.0, 0.75, 8.0, 8.0, 0.08, 0.08)
    near = 1.5017 * 48.99 / 0.3593
    added = Quarton().added(rotor, Target(560.0, 0.0, 0.0, 0.0, 8.0), Ainslie(), 0.0)
    assert added == pytest.approx(0.048 * 0.75**0.7 * 8**0.68 * (560 / near) ** -0.57, rel=1e-3)
