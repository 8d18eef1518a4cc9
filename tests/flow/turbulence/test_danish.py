"""The Danish recommendation by hand."""

import numpy as np
import pytest

from wfopt_mdao import WakeSettings
from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.flow.wake_model import Rotor, Target


def intensity(speed=8.0, x=200.0, y=0.0, ct=0.8, **parameters):
    physics = Physics(WakeSettings("jensen", turbulence="danish", turbulence_parameters=parameters))
    rotor = Rotor(100.0, 90.0, 0.0, ct, speed, speed, 0.08, 0.08)
    added = physics.effects(rotor, Target(x, y, 0.0, 100.0, speed), 1.0)["added"]
    return physics.turbulence_sum.state(physics.turbulence_sum.term(added, 0.08), 0.08)


@pytest.mark.parametrize(("speed", "by_speed"), [(8, 1), (16, 0.747), (22, 0.5)])
@pytest.mark.parametrize(
    ("arrangement", "x", "by_spacing"),
    [("cluster", 200, 1), ("cluster", 500, 0.775), ("cluster", 700, 0.665), ("row", 700, 0.864)],
)
def test_in_a_wake(speed, by_speed, arrangement, x, by_spacing):
    expected = np.hypot(0.08, 0.15 * by_speed * by_spacing)
    assert intensity(speed, x, arrangement=arrangement) == pytest.approx(expected)


def test_nothing_is_added_beside_a_wake_or_behind_an_idle_rotor():
    assert intensity(y=61.0) == pytest.approx(0.08)
    assert intensity(ct=1e-14) == pytest.approx(0.08)
