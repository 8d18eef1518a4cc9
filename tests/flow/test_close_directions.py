"""A series' close directions are solved together, which must change no result."""

import numpy as np
import pytest

from tests.farms import farm_case
from wfopt_mdao import WakeSettings
from wfopt_mdao.flow import FarmFlow


@pytest.mark.parametrize(
    "preset",
    [None, *(pytest.param(name, marks=pytest.mark.slow) for name in ("niayifar2016", "nygaard2022", "gch"))],
)
def test_they_equal_each_direction_alone(preset):
    """Rows lie across the wind, so near turbines and far ones change order within each group."""
    rng, wake = np.random.default_rng(0), WakeSettings(preset=preset)
    across = np.tile([0, 130, 400, 3000, 3150, 9000, 20_000], 3)
    x, y = np.repeat([0, 600, 5000], 7) + rng.uniform(-0.5, 0.5, 21), across + rng.uniform(-20, 20, 21)
    directions, speeds = rng.uniform(269.5, 270.5, 48), rng.uniform(5, 13, 48)
    together = FarmFlow(farm_case(x, y, directions, speeds, wake))
    alone = [FarmFlow(farm_case(x, y, *wind, wake)) for wind in zip(directions, speeds, strict=True)]
    assert together.power(x, y) == pytest.approx(np.hstack([each.power(x, y) for each in alone]), rel=1e-9)
    slopes = np.mean([each.energy(x, y, gradient=True).gradient["y"] for each in alone], axis=0)
    assert together.energy(x, y, gradient=True).gradient["y"] == pytest.approx(
        slopes, abs=1e-9 * abs(slopes).max()
    )
