"""`bastankhah2016` with `crespo-hernandez` against the values that store_floris_gauss.py took from FLORIS."""

import json
from pathlib import Path

import numpy as np
import pytest

from wfopt_mdao import Case, Layout, Turbine, WakeSettings, WindResource
from wfopt_mdao.flow.farm import FarmFlow

FLORIS = json.loads(Path(__file__).with_name("floris_gauss.json").read_text())
RUNS = [name for name in FLORIS if ": " in name]
TYPES = {name: Turbine(name=name, **kind) for name, kind in FLORIS["types"].items()}
SUPERPOSITIONS = {"sosfs": "ambient-rss", "fls": "ambient-linear", "max": "max"}
CRESPO = {
    "constant": "constant",
    "initial": "ambient_exponent",
    "ai": "induction_exponent",
    "downstream": "distance_exponent",
}


def our_power(run, **turbulence):
    x, y = FLORIS["layouts"][run["farm"]].values()
    constants = run["constants"]
    wake = WakeSettings(
        "bastankhah2016",
        SUPERPOSITIONS[run["combination"]],
        constants.get("wake", {}) | constants.get("deflection", {}),
        turbulence_parameters={CRESPO[key]: value for key, value in constants.get("turbulence", {}).items()}
        | turbulence,
    )
    layout = Layout(
        x,
        y,
        turbines=[TYPES[name] for name in run["types"]],
        hub_heights=run["hub_heights"],
        yaw=run["yaw"],
        running=[i not in run["off"] for i in range(len(x))],
    )
    share = np.full(len(FLORIS["wind"]["speed"]), 0.1)
    wind = WindResource(
        **FLORIS["wind"], probability=share, shear=run["shear"], air_density=run["air_density"]
    )
    return FarmFlow(Case(turbine=layout.turbines[0], wind=wind, layout=layout, wake=wake)).power(x, y)


@pytest.mark.parametrize("name", RUNS)
def test_with_hard_edges_each_turbine_has_the_power_that_floris_gives(name):
    np.testing.assert_allclose(our_power(FLORIS[name], ramp=0), FLORIS[name]["power_w"], rtol=1e-8, atol=0)
