"""The choice of physics, and the parts of it that no peer has, by hand."""

import re

import numpy as np
import pytest
from scipy.integrate import quad

from tests.docs.pages import PAGES
from tests.farms import farm_case
from wfopt_mdao import WakeSettings, build_problem
from wfopt_mdao.flow.physics import Physics, for_gradients
from wfopt_mdao.flow.wake_model import Rotor, Target, WakeModel
from wfopt_mdao.plant.validation import InputError


def speeds(case):
    problem = build_problem(case)
    problem.run_model()
    return problem["rotor_speeds"][:, 0]


@pytest.mark.parametrize("rule", ["max", "product"])
def test_a_row_of_three_by_hand(rule):
    def deficit(speed, x):
        ct = np.interp(speed, [5, 7, 9], [0.82, 0.8, 0.77])
        return (1 - np.sqrt(1 - ct)) / (1 + 0.1 * x / 100) ** 2

    second = 8 * (1 - deficit(8, 600))
    left = [1 - deficit(8, 1000), 1 - deficit(second, 400)]
    third = 8 * (min(left) if rule == "max" else left[0] * left[1])
    case = farm_case([0, 600, 1000], [0, 0, 0], wake=WakeSettings("jensen", rule))
    np.testing.assert_allclose(speeds(case), [8, second, third], rtol=1e-13)


def test_the_mean_ambient_speed_is_the_integral_over_the_disc():
    exact = quad(lambda t: 8 * ((90 + 50 * t) / 80) ** 0.2 * 2 / np.pi * np.sqrt(1 - t * t), -1, 1)[0]
    case = farm_case([0], [0], wake=WakeSettings(ambient_average="disc-21"), height=80, shear=0.2)
    assert speeds(case)[0] == pytest.approx(exact, rel=1e-6)
    assert exact < 0.995 * 8 * (90 / 80) ** 0.2


def test_only_a_top_hat_at_the_centre_changes_for_gradients():
    changed = for_gradients(WakeSettings("jensen", "max", {"k": 0.04}))
    assert (changed.rotor_average, changed.superposition, changed.parameters) == (
        "overlap",
        "max",
        {"k": 0.04},
    )
    for kept in (WakeSettings(), WakeSettings("larsen"), WakeSettings("frandsen", rotor_average="disc-7")):
        assert for_gradients(kept) is kept


@pytest.mark.parametrize(
    ("model", "deflection", "steers"),
    [
        ("jensen", None, False),
        ("jensen", "jimenez", True),
        ("bastankhah2016", None, True),
        ("bastankhah2016", "jimenez", True),
        ("bastankhah2016", "none", False),
    ],
)
def test_positive_yaw_sends_a_steered_wake_to_the_right(model, deflection, steers):
    physics, y = Physics(WakeSettings(model, deflection=deflection)), np.linspace(-500, 500, 1000)
    rotor = Rotor(100.0, 90.0, 0.4, 0.7, 8.0, 8.0, 0.06, 0.06)
    loss = physics.effects(rotor, Target(700.0, y, 0.0, 0.0, 8.0), 1.0)["loss"]
    centre = np.average(y, weights=loss)
    assert physics.steers == steers
    assert centre < -20 if steers else abs(centre) < 1e-9


@pytest.mark.parametrize(
    ("wake", "message"),
    [
        ({"rotor_average": "centre"}, "did you mean 'center'"),
        ({"ambient_average": "overlap"}, "unknown ambient_average"),
        ({"deflection": "jiminez"}, "did you mean 'jimenez'"),
        ({"deflection": "jimenez", "deflection_parameters": {"beta": 0}}, "beta must be above 0"),
        ({"deflection_parameters": {"beta": 0.2}}, "need a deflection"),
        ({"turbulence_parameters": {"c1": 1}}, "need a turbulence model"),
        ({"turbulence": "danish", "turbulence_parameters": {"arrangement": "rows"}}, "did you mean 'row'"),
        ({"model": "jensen", "parameters": {"k": "ti"}}, "a number or 'turbulence'"),
        ({"model": "turbopark", "parameters": {"ground_mirror": "no"}}, "true or false"),
        ({"model": "supergaussian", "parameters": {"c_f": 1}}, "c_f must be at least 2"),
    ],
)
def test_bad_settings_are_refused(wake, message):
    with pytest.raises(InputError, match=message):
        Physics(WakeSettings(**wake))


def test_the_manuals_own_model_runs():
    manual = PAGES["wakes.md"]
    *_, code = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    names = {"__name__": __name__}
    try:
        exec(code, names)
        found = speeds(farm_case([0, 500], [0, 30], wake=names["wake"]))
    finally:
        WakeModel.known.pop("cosine", None)
    expected = 8 * (1 - (1 - np.sqrt(1 - 0.785)) * (50 / 90) ** 2 * (1 + np.cos(np.pi * 30 / 90)))
    assert found[1] == pytest.approx(expected, rel=1e-12)
    assert np.abs(names["energy"].gradient["x"]).max() > 0
