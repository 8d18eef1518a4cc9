"""The presets, blockage, an uncertain direction and free quantities, against PyWake and FLORIS."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from tests.farms import farm_case
from wfopt_mdao import WakeSettings, load_case
from wfopt_mdao.flow.farm import FarmFlow

STORED = json.loads(Path(__file__).with_name("presets.json").read_text())
NREL = load_case("lillgrund-yaw").turbine
X, Y = STORED["farm"]["x"], STORED["farm"]["y"]


def flow_of(wake, free=()):
    return FarmFlow(farm_case(**STORED["farm"], wake=wake, turbulence_intensity=0.08), free)


@pytest.mark.parametrize("wake", STORED["farm_power"])
def test_power_is_pywakes(wake):
    settings, expected = WakeSettings(**yaml.safe_load(wake)), np.array(STORED["farm_power"][wake])
    power = flow_of(settings).power(X, Y).sum(axis=0)
    assert power.sum() == pytest.approx(expected.sum(), rel=1e-5)
    # At a wake's edge, the speed-up behind a rotor ends smoothly here, and with a jump there.
    assert power == pytest.approx(expected, rel=5e-4 if settings.blockage else 1e-4)
    if settings.blockage:
        unblocked = flow_of(WakeSettings()).power(X, Y).sum()
        assert power.sum() - unblocked == pytest.approx(expected.sum() - unblocked, rel=0.01)


@pytest.mark.parametrize("name", STORED["slopes"])
def test_slopes_are_differences_of_pywakes_aep(name):
    flow = flow_of(WakeSettings("niayifar", parameters={"ka": 0.38, "kb": 0.004}), list(STORED["slopes"]))
    gradient = flow.energy(X, Y, gradient=tuple(STORED["slopes"])).gradient[name]
    assert gradient @ STORED["slopes"][name]["change"] == pytest.approx(
        STORED["slopes"][name]["slope"], rel=1e-5
    )


@pytest.mark.parametrize(("key", "uncertainty"), [("power", 0), ("uncertain", 3)])
@pytest.mark.parametrize("run", STORED["gch"], ids=range(6))
def test_gch_is_floris_default(run, key, uncertainty):
    turbine, wake = NREL, WakeSettings(preset="gch")
    case = farm_case(
        run["x"], run["y"], run["directions"], run["speeds"], wake, turbine, height=90, shear=0.12
    )
    power = FarmFlow(replace(case, direction_uncertainty=uncertainty)).power(
        run["x"], run["y"], yaw=run["yaw"]
    )
    assert power.sum(axis=0) == pytest.approx(run[key], rel=1e-3)
