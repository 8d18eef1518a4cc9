"""Each turbine's power against the values that store_pywake_models.py took from PyWake."""

import json
from pathlib import Path

import numpy as np
import pytest

from wfopt_mdao import Case, Layout, Turbine, WakeSettings, WindResource
from wfopt_mdao.flow.farm import FarmFlow

PYWAKE = json.loads(Path(__file__).with_name("pywake_models.json").read_text())
TYPES = [Turbine(**kind, outside_table="hold", yaw_power_exponent=3) for kind in PYWAKE["types"]]


def power(farm, settings):
    direction, speed = (a.ravel() for a in np.meshgrid(farm["directions"], farm["speeds"], indexing="ij"))
    shares = np.full(speed.size, 1 / speed.size)
    wind = WindResource(direction, speed, shares, farm["turbulence"], PYWAKE["shear_height"], farm["shear"])
    turbines = [TYPES[kind] for kind in farm["kinds"]]
    layout = Layout(farm["x"], farm["y"], turbines=turbines, hub_heights=farm["heights"], yaw=farm["yaw"])
    wake = WakeSettings(**settings, yaw_thrust="projected")
    case = Case(turbine=turbines[0], wind=wind, layout=layout, wake=wake)
    return FarmFlow(case).power(layout.x, layout.y).ravel()


@pytest.mark.parametrize("run", PYWAKE["runs"], ids=lambda run: " ".join(map(str, run["settings"].values())))
def test_each_turbine_gives_pywakes_power(run):
    for name, farm in PYWAKE["farms"].items():
        np.testing.assert_allclose(power(farm, run["settings"]), run["power"][name], rtol=1e-8, err_msg=name)


def test_turbopark_differs_from_nygaard_2022_only_by_its_look_up_table():
    for name, farm in PYWAKE["farms"].items():
        found = power(farm, {"model": "turbopark"})
        np.testing.assert_allclose(found, PYWAKE["nygaard_2022"][name], rtol=1e-4, err_msg=name)
