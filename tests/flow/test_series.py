"""A measured series shares vectors among directions that are close. That must change no result."""

from dataclasses import replace

import numpy as np
import pytest

from tests.farms import farm_case
from wfopt_mdao import WakeSettings
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.formula.machine import LANES
from wfopt_mdao.plant.resource_grid import ResourceGrid


def assert_as_one_direction_at_a_time(case):
    """The reference repeats each condition until its direction fills a vector alone."""
    wind, x, y = case.wind, case.layout.x, case.layout.y
    rows = {
        name: getattr(wind, name).repeat(LANES) for name in ("direction", "speed", "turbulence_intensity")
    }
    repeated = replace(wind, **rows, probability=wind.probability.repeat(LANES) / LANES)
    flow, alone = FarmFlow(case), FarmFlow(replace(case, wind=repeated))
    assert flow.sweep._groups.size < len(wind) / 4 < alone.sweep._groups.size
    np.testing.assert_allclose(flow.power(x, y), alone.power(x, y)[:, ::LANES], rtol=1e-12, atol=1e-6)
    found, expected = (each.energy(x, y, gradient=True) for each in (flow, alone))
    np.testing.assert_allclose(found.turbine_aep, expected.turbine_aep, rtol=1e-12)
    np.testing.assert_allclose(found.gradient["y"], expected.gradient["y"], rtol=1e-9, atol=1e-3)


def test_rotors_that_change_order_within_a_group():
    rng = np.random.default_rng(0)
    # Abreast at 270.2°, and so close that whichever leads wakes the other.
    x, y = [0, -0.35, 600], [0, -100, 30]
    assert_as_one_direction_at_a_time(farm_case(x, y, rng.uniform(270, 270.5, 60), rng.uniform(5, 11, 60)))


def test_a_wake_that_reaches_a_rotor_in_part_of_a_group():
    # The narrow wake sweeps over the far rotor within a third of a degree.
    wake = WakeSettings("jensen", parameters={"k": 1e-4}, rotor_average="center")
    case = farm_case([0, 30_000], [0, -160], np.linspace(270.01, 270.49, 24), 8, wake)
    assert np.ptp(FarmFlow(case).power(case.layout.x, case.layout.y)[1]) > 1e5
    assert_as_one_direction_at_a_time(case)


def test_each_direction_has_its_own_speedup():
    rng = np.random.default_rng(1)
    speedup = np.broadcast_to([0.8, 1.0, 1.3, 0.9], (2, 2, 4))
    grid = ResourceGrid([-100, 600], [-100, 600], [0, 90, 180, 270], speedup=speedup)
    case = farm_case([0, 500], [0, 20], rng.uniform(269, 271, 80), rng.uniform(5, 9, 80), grid=grid)
    assert_as_one_direction_at_a_time(case)


def test_energy_without_wakes_is_the_power_curves_mean():
    rng = np.random.default_rng(2)
    case = farm_case([0, 300, 600], [0, 0, 0], rng.uniform(268, 272, 200), rng.uniform(3, 25, 200))
    each = 8760 * np.interp(case.wind.speed, case.turbine.wind_speed, case.turbine.power).mean()
    assert FarmFlow(case).free_energy(case.layout.x, case.layout.y).turbine_aep == pytest.approx(
        each, rel=1e-12
    )
