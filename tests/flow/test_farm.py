"""The flow against hand calculations and its invariants."""

import copy
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest

from tests.farms import TURBINE, farm_case
from wfopt_mdao import InputError, WakeSettings, WindResource, build_problem
from wfopt_mdao.flow.curves import Curves
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol


def speeds(case, wec=1.0):
    problem = build_problem(case)
    problem["wec_factor"] = wec
    problem.run_model()
    return problem["rotor_speeds"][:, 0]


def bastankhah(speed, x, y=0.0, wec=1.0):
    """Dunn 2023, eq. 5.17 and 5.18, for the 100 m test turbine."""
    ct = np.interp(speed, TURBINE.wind_speed, TURBINE.ct)
    sigma = 0.0324555 * x / 100 + 0.2 * np.sqrt((1 + np.sqrt(1 - ct)) / (2 * np.sqrt(1 - ct)))
    return (1 - np.sqrt(1 - ct / (8 * sigma**2))) * np.exp(-((y / (wec * 100)) ** 2) / (2 * sigma**2))


@pytest.mark.parametrize("wec", [1.0, 3.0])
@pytest.mark.parametrize("rule", ["ambient-rss", "ambient-linear", "rotor-rss", "rotor-linear"])
def test_three_turbines_by_hand(rule, wec):
    second = 10 * (1 - bastankhah(10, 500, 30, wec))
    reference = second if rule.startswith("rotor") else 10
    losses = [10 * bastankhah(10, 1100, 10, wec), reference * bastankhah(second, 600, 20, wec)]
    third = 10 - (np.hypot(*losses) if rule.endswith("rss") else sum(losses))
    case = farm_case([1100, 0, 500], [10, 0, 30], speed=10.0, wake=WakeSettings(superposition=rule))
    np.testing.assert_allclose(speeds(case, wec), [third, 10, second], rtol=1e-13)


def test_a_direction_is_where_the_wind_comes_from():
    south, north = speeds(farm_case([0, 0], [0, 500], direction=0.0))
    assert south < north == 8


def test_a_widened_wake_fades_in():
    before, after = (speeds(farm_case([0, x], [0, 200]), wec=4.0)[1] for x in (-0.01, 0.01))
    assert before == 8
    assert 8 - 1e-6 < after < 8


def test_the_capped_deficit_is_smooth_and_falls_with_distance():
    behind = np.arange(5.0, 300.0)
    flow = FarmFlow(farm_case([0, 1], [0, 0]))
    speed = np.array(
        [flow.sweep.run(flow.design([0, x], [0, 0]), fields=("speed",))["speed"][1, 0] for x in behind]
    )
    assert speed[0] > 0
    assert np.diff(speed).min() > 0
    assert np.abs(np.diff(speed, 2)).max() < 0.1 * np.diff(speed).max()
    np.testing.assert_allclose(speed[-60:], 8 * (1 - bastankhah(8, behind[-60:])), rtol=1e-12)


def test_bins_of_zero_probability_are_in_the_output():
    x, y = [0, 500], [0, 0]
    case = replace(farm_case(x, y), wind=WindResource([270, 90, 0], [9, 9, 9], [0.5, 0, 0.5]))
    flow = FarmFlow(case)
    power = flow.power(x, y)
    np.testing.assert_allclose(power[:, 1], power[::-1, 0])
    assert flow.energy(x, y).aep == pytest.approx(4380 * power[:, [0, 2]].sum(), rel=1e-14)
    assert flow.free_energy(x, y).aep == pytest.approx(8760 * 2 * 1.9e6, rel=1e-14)


@pytest.mark.parametrize("interpolation", ["linear", "smooth", "cubic"])
def test_curves_equal_scipys_for_mixed_types(interpolation):
    odd = replace(
        TURBINE,
        wind_speed=[0, 2.999, 3, 3.0001, 11.4, 25, 25.001, 50],
        interpolation=interpolation,
        outside_table="hold",
    )
    curves, speed = Curves([TURBINE, odd]), np.r_[np.linspace(0.001, 55, 9001), 2.9995, 3.00005, 25.0005]
    kind, at = symbol("kind"), symbol("speed")
    found = Elementwise({"power": curves.read("power", kind, at), "ct": curves.read("thrust", kind, at)})
    found = found({"kind": np.array([[0], [1]]), "speed": speed})
    for row, turbine in enumerate([TURBINE, odd]):
        np.testing.assert_allclose(found["power"][row], turbine.power_curve(speed), rtol=1e-12, atol=1e-6)
        np.testing.assert_allclose(found["ct"][row], turbine.thrust_curve(speed), rtol=1e-12, atol=1e-12)


def test_threads_change_no_digit(monkeypatch):
    x, y = np.random.default_rng(0).uniform(0, 6000, (2, 60))
    flow, found = FarmFlow(farm_case(x, y, np.arange(360.0)[:, None], np.arange(4.0, 26))), []
    for threads in (1, 2):
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        energy = flow.energy(x, y, gradient=True)
        found.append(np.r_[energy.turbine_aep, energy.gradient["x"], energy.gradient["y"]])
    np.testing.assert_array_equal(*found)


def test_callers_in_several_threads_get_what_one_gets():
    layouts = np.random.default_rng(0).uniform(0, 6000, (8, 2, 30))
    case = farm_case(*layouts[0], np.arange(0.0, 360, 2)[:, None], np.arange(4.0, 26))

    def slopes(flow, layout):
        return flow.energy(*layout, gradient=True).gradient["x"]

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(partial(slopes, FarmFlow(case)), layouts))
    np.testing.assert_array_equal(together, list(map(partial(slopes, FarmFlow(case)), layouts)))


def test_a_flow_that_has_run_can_be_copied():
    flow = FarmFlow(farm_case([0, 500], [0, 0]))
    aep = flow.energy([0, 500], [0, 0]).aep
    for twin in (copy.deepcopy(flow), pickle.loads(pickle.dumps(flow))):
        assert twin.energy([0, 500], [0, 0]).aep == aep


def test_a_second_process_finds_the_kernel_compiled():
    FarmFlow(farm_case([0], [0])).energy([0], [0])
    script = """
from tests.farms import farm_case
from wfopt_mdao.flow import farm, sweep
from wfopt_mdao.jit import is_compiled
assert is_compiled(sweep.kernel.sweep)
farm.FarmFlow(farm_case([0], [0])).energy([0], [0], gradient=True)
stats = sweep.kernel.sweep.kernel.stats
assert stats.cache_hits and not stats.cache_misses
"""
    root = Path(__file__).parents[2]
    assert subprocess.run([sys.executable, "-c", script], cwd=root, env=os.environ).returncode == 0


@pytest.mark.parametrize(
    ("wake", "message"),
    [
        (WakeSettings("bastankah2014"), "did you mean 'bastankhah2014'"),
        (WakeSettings(superposition="ambient-rs"), "did you mean 'ambient-rss'"),
        (WakeSettings("iea37", parameters={"ceps": 1}), "unknown iea37 parameter 'ceps'"),
        (WakeSettings(parameters={"k": -0.1}), "k must be above 0"),
    ],
)
def test_unknown_physics_is_refused(wake, message):
    with pytest.raises(InputError, match=message):
        FarmFlow(farm_case([0], [0], wake=wake))


def test_a_design_of_the_wrong_size_or_not_finite_is_refused():
    flow = FarmFlow(farm_case([0, 500], [0, 0]))
    with pytest.raises(InputError, match="x has 3 values"):
        flow.energy([0, 1, 2], [0, 0])
    with pytest.raises(InputError, match="y must be finite"):
        flow.energy([0, 1], [0, np.nan])
    with pytest.raises(InputError, match="a hub height must be above 0"):
        flow.energy([0, 500], [0, 0], heights=[90, -10])
    with pytest.raises(InputError, match="wec must be above 0"):
        flow.energy([0, 500], [0, 0], wec=0)
