import json
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.farms import farm_case
from tests.flow.test_fleet import GAUSS, TURBINE, YAWED, deficit, motley
from wfopt_mdao import InputError, Layout, WakeSettings, WindResource, load_case
from wfopt_mdao.flow import field
from wfopt_mdao.flow.effects.superposition import SUPERPOSITIONS
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.field import flow_at
from wfopt_mdao.flow.wake_model import WakeModel


def test_one_wake_by_hand():
    case = farm_case([5e5], [6e6], wake=GAUSS, height=50, shear=0.1)
    points = np.add([[30, -700, 130], [30, 700, 130]], [5e5, 6e6, 0])
    found, at_hub, there = flow_at(case, points, 0, 8), 8 * (90 / 50) ** 0.1, 8 * (130 / 50) ** 0.1
    np.testing.assert_allclose(
        found.speed, [there - at_hub * deficit(TURBINE, at_hub, 700, 50), there], 1e-12
    )
    assert found.turbulence.tolist() == [0.06, 0.06]


def test_pywakes_flow_map():
    peer = json.loads((Path(__file__).parents[1] / "peers/pywake_flow_map.json").read_text())
    case = load_case("horns-rev-1")
    wind = WindResource([0], [8], [1], height=60, shear=0.15)
    case = replace(case, wind=wind, layout=Layout(peer["x"], peer["y"], hub_heights=peer["heights"]))
    found = flow_at(case, peer["points"], np.c_[peer["directions"]], peer["speeds"])
    np.testing.assert_allclose(found.speed, peer["speed"], rtol=1e-10)


@pytest.mark.parametrize(
    "wake",
    [WakeSettings(model, turbulence="none") for model in WakeModel.known]
    + [replace(YAWED, superposition=rule) for rule in SUPERPOSITIONS],
    ids=lambda wake: f"{wake.model} {wake.superposition}",
)
def test_a_hub_has_the_sweeps_speed(wake):
    case = motley(replace(wake, rotor_average="center"))
    rng, fleet, wind, flow = np.random.default_rng(0), case.fleet, case.wind, FarmFlow(case)
    own = {"x": case.layout.x + 7, "y": case.layout.y - 9, "heights": rng.uniform(85, 130, 5)}
    own["yaw"] = rng.uniform(-25, 25, (5, 6))
    hubs = np.column_stack([fleet.x, fleet.y, fleet.hub_heights])
    hubs[:5] = np.column_stack([own["x"], own["y"], own["heights"]])
    found = flow_at(case, hubs, wind.direction, wind.speed, **own)
    np.testing.assert_allclose(
        found.speed, flow.sweep.run(flow.design(**own), fields=("speed",))["speed"], 1e-9
    )


@pytest.mark.parametrize("model", WakeModel.known)
def test_every_model_with_its_own_settings_has_a_map(model):
    """The points include the hubs and the wakes' axes."""
    case = farm_case([0, 500], [0, 0], wake=WakeSettings(model), height=90, shear=0.1)
    found = flow_at(case, [(x, y) for x in (-100, 0, 1, 400, 500, 1200) for y in (0, 30)], 270, 8)
    np.testing.assert_allclose(found.speed[:4], 8)
    assert (found.speed[4:] < 7.9).all()
    assert found.speed.min() >= 0
    assert (found.turbulence >= 0.06).all()


def test_added_turbulence_on_a_wakes_axis():
    """Crespo and Hernández 1996 with FLORIS's constants, at CT = 0.8."""
    found = flow_at(
        farm_case([0], [0], wake=YAWED), [[600, 0], [600, 900]], 270, 7, turbulence_intensity=0.08
    )
    added = 0.5 * ((1 - np.sqrt(0.2)) / 2) ** 0.8 * 0.08**0.1 * 6**-0.32
    np.testing.assert_allclose(found.turbulence, [np.hypot(0.08, added), 0.08], rtol=1e-9)


def test_turbulence_is_that_of_the_nearest_condition():
    case = farm_case([0], [0], [[0], [180]], [5, 10], turbulence_intensity=[0.1, 0.2, 0.3, 0.4])
    assert flow_at(case, [9000, 0], [355, 10, 200], [4, 9, 30]).turbulence.tolist() == [0.1, 0.2, 0.4]


def test_blocks_change_no_result(monkeypatch):
    case, rng = motley(YAWED), np.random.default_rng(1)
    asked = case, rng.normal([500_900, 6e6], 150, (7, 11, 2)), [[268], [88]], [7, 9, 11]
    whole = flow_at(*asked).speed
    monkeypatch.setattr(field, "_BLOCK", 1)
    np.testing.assert_array_equal(flow_at(*asked).speed, whole)
    assert whole.shape == (7, 11, 2, 3)
    assert whole[3, 4, 1, 2] == pytest.approx(flow_at(case, asked[1][3, 4], 88, 11).speed, rel=1e-14)


def test_memory_is_bounded():
    case, points = farm_case(np.arange(200) * 500, np.zeros(200)), np.ones((100_000, 2))
    flow_at(case, points[:1], 270, 8)
    tracemalloc.start()
    flow_at(case, points, 270, 8)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6  # all pairs at once would take 160 MB


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3, 4], 270, 8), "last axis"),
        (([1, np.nan], 270, 8), "points must be finite"),
        (([1, 2, 0], 270, 8), "height must be above 0"),
        (([1, 2], [270, 90], [7, 8, 9]), "broadcast"),
        (([1, 2], 270, -8), "speed must be at least 0"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        flow_at(farm_case([0], [0]), *arguments)
