"""A large problem gets tuned programs. They must give what plain ones do, which other tests verify."""

import numpy as np
import pytest

from tests.farms import farm_case
from wfopt_mdao import InputError, WakeSettings
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.sweep import ADJOINT, TANGENT, runner

# In a west wind the second rotor is where the deficit is capped, and the third is abreast of the first.
X, Y = np.array([0, 130, 0, 700, 1300, 1900.0]), np.array([0, 10, 120, 40, -30, 90.0])


def both_flows(monkeypatch, wake):
    """Groups of one, two and three vectors, of which the first or the last may have no adjoint."""
    speeds = [np.linspace(4, 12, 5), np.linspace(0.5, 12, 13), np.linspace(4, 25, 23), np.linspace(0, 8, 24)]
    directions = np.repeat([262, 266, 270, 274], [each.size for each in speeds])
    case = farm_case(X, Y, directions, np.concatenate(speeds), wake, height=80, shear=0.1)
    plain = FarmFlow(case)
    monkeypatch.setattr(runner, "_TUNED_WORK", 0)
    tuned = FarmFlow(case)
    assert tuned.sweep._tuned and not plain.sweep._tuned
    return plain, tuned


def assert_same(found, expected):
    assert np.abs(expected).max() > 0
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12 * np.abs(expected).max())


@pytest.mark.parametrize(
    "wake", [WakeSettings(), WakeSettings("bastankhah2016", superposition="max")], ids=lambda wake: wake.model
)
def test_energy_and_gradient(monkeypatch, wake):
    wrt = ("x", "y", "height", "yaw", "wec")
    design = X, Y, np.linspace(80, 100, 6), np.linspace(-20, 20, 6), 1.2
    expected, found = (flow.energy(*design, gradient=wrt) for flow in both_flows(monkeypatch, wake))
    assert_same(found.turbine_aep, expected.turbine_aep)
    for name in wrt:
        assert_same(found.gradient[name], expected.gradient[name])


def test_states_and_their_tangent(monkeypatch):
    fields, seed = ("speed", "d speed"), {"d x": np.arange(6.0)}
    expected, found = (
        flow.sweep.run(flow.design(X, Y) | seed, fields=fields, mode=TANGENT)
        for flow in both_flows(monkeypatch, WakeSettings())
    )
    for name in fields:
        assert_same(found[name], expected[name])


def test_pairs_are_counted_in_each_condition_and_pass():
    # Three in a row have three pairs along it and none across it.
    x, y = [0, 500, 1000], [0, 0, 0]
    flow = FarmFlow(farm_case(x, y, [[270.0], [0]], [6, 7, 8, 9, 10]))
    flow.energy(x, y)
    assert flow.sweep.pairs == 3 * 5
    flow.energy(x, y, gradient=True)
    assert flow.sweep.pairs == 3 * 5 + 2 * 3 * 5


@pytest.mark.parametrize("mode", [TANGENT, ADJOINT])
def test_a_farm_too_large_for_the_tape_has_the_same_derivatives(monkeypatch, mode):
    seed, field = (
        ({"d x": np.arange(6.0)}, "d speed") if mode == TANGENT else ({"d energy": np.ones(6)}, "d x")
    )
    found = []
    for room in (runner._TAPE_BYTES, 0):
        monkeypatch.setattr(runner, "_TAPE_BYTES", room)
        flow = FarmFlow(farm_case(X, Y, [[266.0], [270]], np.linspace(4, 12, 11)))
        found.append(flow.sweep.run(flow.design(X, Y) | seed, fields=(field,), mode=mode)[field])
        (program,) = flow.sweep._programs.values()
        assert bool(program.banks.pair) == bool(room)
    assert_same(*found)


def test_a_kernel_that_returns_after_every_chunk_does_them_all(monkeypatch):
    monkeypatch.setattr(runner, "_CHUNK_WORK", 1)
    flow = FarmFlow(farm_case(X, Y, np.arange(0.0, 360, 10)[:, None], np.linspace(4, 12, 9)))
    expected = flow.energy(X, Y, gradient=True)
    monkeypatch.setattr(runner, "_CALL_WORK", 1)
    found = flow.energy(X, Y, gradient=True)
    assert found.aep == expected.aep
    np.testing.assert_array_equal(found.gradient["x"], expected.gradient["x"])


def test_a_gradient_is_asked_for_by_name():
    flow = FarmFlow(farm_case(X, Y))
    assert list(flow.energy(X, Y, gradient="height").gradient) == ["height"]
    with pytest.raises(InputError, match="did you mean 'height'"):
        flow.energy(X, Y, gradient=("x", "heights"))
