"""Every wake model that the package defines, under every superposition."""

import numpy as np
import pytest

from tests.derivatives import assert_totals
from tests.farms import farm_case, random_case, random_state
from wfopt_mdao import WakeSettings, build_problem
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.physics import WakeModel
from wfopt_mdao.flow.superposition import SUPERPOSITIONS

MODELS = sorted(name for name, model in WakeModel.known.items() if model.__module__.startswith("wfopt_mdao"))
STEP = 2.0**-13  # exact on UTM coordinates


@pytest.mark.parametrize("superposition", SUPERPOSITIONS)
@pytest.mark.parametrize("model", MODELS)
def test_assemblies_agree_and_match_finite_differences(model, superposition):
    case, found = random_case(WakeSettings(model, superposition)), []
    for flow, mode in (("fused", "rev"), ("implicit", "fwd"), ("coupled", "rev")):
        problem = build_problem(case, flow, setup=False)
        problem.setup(mode=mode)
        inputs = random_state(problem)
        problem.run_model()
        totals = problem.compute_totals("AEP_farm", inputs)
        found.append([problem.get_val("AEP_farm").copy(), *totals.values()])
        if flow == "fused":
            assert assert_totals(problem, ["AEP_farm"], inputs, step=STEP) >= 4
    for fused, *others in zip(*found, strict=True):
        for other in others:
            np.testing.assert_allclose(other, fused, rtol=0, atol=1e-10 * np.abs(fused).max())


@pytest.mark.parametrize("wec", [1, 3])
@pytest.mark.parametrize("model", MODELS)
def test_the_sweep_skips_no_pair_that_matters(model, wec):
    """The coupled assembly evaluates every pair; linear merging hides no small wake."""
    rng = np.random.default_rng(2)
    x, y = rng.uniform(0, 4000, (2, 30))
    wake = WakeSettings(model, "ambient-linear")
    case = farm_case(x, y, rng.uniform(0, 360, (9, 1)), [3.5, 8, 12, 22], wake)
    speeds, yaw = [], rng.uniform(-35, 35, 30)
    for flow in ("implicit", "coupled"):
        problem = build_problem(case, flow)
        problem["wec_factor"], problem["yaw_turbines"] = wec, yaw
        problem.run_model()
        speeds.append(problem["rotor_speeds"])
    np.testing.assert_allclose(*speeds, rtol=0, atol=1e-10)
    assert (speeds[0] < 0.9 * case.wind.speed).any()


@pytest.mark.parametrize("model", MODELS)
class TestFieldFaults:
    def test_calm(self, model):
        x, y = [0, 400, 800], [0, 10, 30]
        flow = FarmFlow(farm_case(x, y, speed=[0, 8], wake=WakeSettings(model)))
        assert not flow.power(x, y)[:, 0].any()
        gradient = flow.energy(x, y, gradient=("x", "y", "height", "yaw", "wec")).gradient
        assert all(np.isfinite(part).all() for part in gradient.values())

    def test_a_row_near_cut_out_is_at_rated_power(self, model):
        x, y = np.arange(5) * 700.0, np.zeros(5)
        flow = FarmFlow(farm_case(x, y, speed=24.9, wake=WakeSettings(model)))
        np.testing.assert_array_equal(flow.power(x, y), 3e6)

    def test_a_condition_alone_and_in_a_batch(self, model):
        x, y = [0, 400, 800], [0, 10, 30]
        alone = FarmFlow(farm_case(x, y, 268.0, 9.5, WakeSettings(model))).power(x, y)
        batch = farm_case(x, y, [[90], [268], [300]], np.arange(0.5, 30), WakeSettings(model))
        np.testing.assert_allclose(FarmFlow(batch).power(x, y)[:, [39]], alone, rtol=1e-13)

    def test_one_turbine_gives_exactly_its_curve(self, model):
        case = farm_case([5e5], [6e6], speed=[2, 3, 4, 9, 13, 25, 25.05, 26], wake=WakeSettings(model))
        expected = [0, 0, 1.5e5, 1.9e6, 3e6, 3e6, 1.5e6, 0]
        np.testing.assert_allclose(FarmFlow(case).power([5e5], [6e6])[0], expected, rtol=1e-13)

    @pytest.mark.parametrize("gap", [0.0, 20.0, 80.0, 150.0])
    def test_close_rotors_have_sane_speeds_and_are_pushed_apart(self, model, gap):
        case = farm_case(
            [0, 1, 2], [0, 0, 0], speed=[8, 14, 20, 24], wake=WakeSettings(model, "ambient-linear")
        )
        problem = build_problem(case)
        problem["x_turbines"], problem["y_turbines"] = gap * np.arange(3), gap * np.array([0, 0.2, 0.5])
        problem.run_model()
        slope = problem.compute_totals("AEP_farm", ["x_turbines", "y_turbines"], return_format="array")[0]
        assert problem["rotor_speeds"].min() >= 0
        assert np.isfinite(slope).all()
        assert gap == 0 or slope @ np.r_[problem["x_turbines"], problem["y_turbines"]] > 0
