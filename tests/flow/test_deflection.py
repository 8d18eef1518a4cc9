"""Jiménez's deflection, against the closed form of its integral."""

from dataclasses import replace

import numpy as np
import pytest

from tests.farms import farm_case
from wfopt_mdao import Layout, WakeSettings, load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.wake_model import WakeModel


def axis(turbine, yaw, **wake):
    """The middle of the wake 7 D downwind, to the right: the centroid of the power lost across it."""
    x, across = 7 * turbine.diameter, np.arange(-400, 400, 0.5)
    case = farm_case([0, x], [0, 0], wake=WakeSettings(deflection="jimenez", **wake), turbine=turbine)
    flow = FarmFlow(replace(case, layout=Layout([0, x], [0, 0], yaw=[yaw, 0])))
    power = np.array([flow.power([0, x], [0, -y])[1, 0] for y in across])
    return np.average(across, weights=power.max() - power)


@pytest.mark.parametrize("model", sorted(WakeModel.known))
def test_every_model_is_deflected_as_the_paper_says(model):
    turbine, yaw = load_case("lillgrund-yaw").turbine, np.radians(25)
    angle = 0.5 * turbine.thrust_curve(8.0) * np.cos(yaw) ** 2 * np.sin(yaw)
    expected = angle * turbine.diameter / 0.1 * (1 - 1 / 1.7)
    assert expected == pytest.approx(71, abs=0.5)  # as FLORIS has it for this NREL 5 MW
    assert axis(turbine, 25, model=model) == pytest.approx(expected, rel=0.01)
