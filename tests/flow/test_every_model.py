"""Every wake model, turbulence model, rotor average and deflection that the package defines."""

from dataclasses import replace

import numpy as np
import pytest

from tests.derivatives import assert_totals
from tests.farms import farm_case, random_case, random_state
from wfopt_mdao import WakeSettings, build_problem
from wfopt_mdao.flow.effects.deflection import DEFLECTIONS
from wfopt_mdao.flow.effects.superposition import SUPERPOSITIONS
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.physics import ROTOR_AVERAGES, Physics, TurbulenceModel, WakeModel, for_gradients
from wfopt_mdao.flow.registry import is_built_in
from wfopt_mdao.flow.wake_model import Rotor, Target
from wfopt_mdao.formula.derivative import tangent
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol


def ours(kind):
    return sorted(name for name, model in kind.known.items() if is_built_in(model))


MODELS = ours(WakeModel)
# Each on a model that it changes: Larsen's wake grows with turbulence, and has no deflection of its own.
OPTIONS = [
    *({"turbulence": name} for name in ours(TurbulenceModel)),
    *({"rotor_average": name} for name in ROTOR_AVERAGES if name != "center"),
    *({"deflection": name} for name in DEFLECTIONS),
]
STEP = 2.0**-13  # exact on UTM coordinates


def label(option):
    return "-".join(option.values()) or "plain"


def check_derivatives(wake, coupled):
    """In position, yaw, height and WEC: reverse against finite differences, and the rest against reverse."""
    case, found = random_case(for_gradients(wake)), []
    for flow, mode in [("fused", "rev"), ("implicit", "fwd")] + [("coupled", "rev")] * coupled:
        problem = build_problem(case, flow, setup=False)
        problem.setup(mode=mode)
        inputs = random_state(problem)
        problem.run_model()
        totals = problem.compute_totals("AEP_farm", inputs)
        found.append([problem.get_val("AEP_farm").copy(), *totals.values()])
        if flow == "fused":
            assert assert_totals(problem, ["AEP_farm"], inputs, step=STEP) == len(inputs)
    for fused, *others in zip(*found, strict=True):
        for other in others:
            np.testing.assert_allclose(other, fused, rtol=0, atol=1e-10 * np.abs(fused).max())


@pytest.mark.parametrize("superposition", SUPERPOSITIONS)
@pytest.mark.parametrize("model", MODELS)
def test_assemblies_agree_and_match_finite_differences(model, superposition):
    # The coupled assembly keeps wakes and their merging apart, so it needs each model and each rule once.
    turn = list(SUPERPOSITIONS)[MODELS.index(model) % len(SUPERPOSITIONS)]
    check_derivatives(WakeSettings(model, superposition), coupled=superposition == turn)


@pytest.mark.parametrize("option", OPTIONS, ids=label)
@pytest.mark.slow
def test_each_option_matches_finite_differences(option):
    check_derivatives(WakeSettings("larsen", **option), coupled=False)


def test_the_mean_ambient_speed_matches_finite_differences():
    check_derivatives(WakeSettings(ambient_average="disc-7"), coupled=True)


def extreme_pairs(size=4000):
    """Rotors and targets from idle to overloaded, calm to stormy, touching to far, with points among them."""
    rng = np.random.default_rng(0)

    def among(ends, low, high):
        return np.where(rng.random(size) < 0.3, rng.choice(ends, size), rng.uniform(low, high, size))

    speed, turbulence, diameter = among([0], 0, 25), among([0], 0, 0.3), among([100], 30, 250)
    ct, yaw = among([1e-14, 0.75, 1, 2], 0, 1.1), among([0], -1, 1)
    rotor = Rotor(diameter, diameter * among([0.5], 0.5, 2), yaw, ct, speed, speed, turbulence, turbulence)
    x = 10 ** among([-7, 0], 1, 4.7)
    y = among([0], -1, 1) * (x + 1000) * 10 ** rng.uniform(-2, 0, size)
    return rotor, Target(x, y, among([0], 0, 60), among([0, 100, 250], 30, 250), speed), among([1], 1, 4)


@pytest.mark.parametrize("option", [{}, *OPTIONS], ids=label)
@pytest.mark.parametrize("model", MODELS)
def test_nothing_is_felt_beyond_the_reach(model, option):
    physics, (rotor, target, wec) = Physics(WakeSettings(model, **option)), extreme_pairs()
    at_rotor, growth = physics.reach(rotor, wec, 250.0)
    for effect in physics.effects(rotor, target, wec).values():
        assert np.all(effect >= 0) and np.isfinite(effect).all() and effect.max() > 0.01
    for side in (-1, 1):
        edge = replace(target, y=side * (1 + 1e-12) * (at_rotor + growth * target.x))
        assert all(effect.max() < 2e-10 for effect in physics.effects(rotor, edge, wec).values())


@pytest.mark.parametrize(
    "wake",
    [for_gradients(WakeSettings(model)) for model in MODELS] + [WakeSettings("larsen", **o) for o in OPTIONS],
    ids=MODELS + [label(option) for option in OPTIONS],
)
def test_compiled_values_equal_numpys_and_slopes_are_finite_at_extremes(wake):
    physics, (rotor, target, wec) = Physics(wake), extreme_pairs()
    given = {"wec": wec}
    recorded = []
    for role, part in (("rotor", rotor), ("target", target)):
        arrays = {name: values for name, values in vars(part).items() if np.ndim(values)}
        given |= {f"{role} {name}": values for name, values in arrays.items()}
        recorded.append(replace(part, **{name: symbol(f"{role} {name}") for name in arrays}))
    effects = physics.effects(*recorded, symbol("wec"))
    slope = sum(tangent(effects.values(), {symbol(name): 1.0 for name in given}))
    found = Elementwise(effects | {"slope": slope})(given)
    assert np.isfinite(found["slope"]).all()
    stirred = rotor.turbulence > 0  # a compiled 0 ** 0.1 is TINY ** 0.1, so that it has a slope
    for name, expected in physics.effects(rotor, target, wec).items():
        assert np.isfinite(found[name]).all()
        np.testing.assert_allclose(found[name][stirred], expected[stirred], rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("average", ROTOR_AVERAGES)
@pytest.mark.parametrize("model", MODELS)
def test_a_point_feels_the_same_under_every_average(model, average):
    rotor, target, wec = extreme_pairs(500)
    found, expected = (
        Physics(WakeSettings(model, rotor_average=name)).effects(rotor, replace(target, diameter=0.0), wec)
        for name in (average, "center")
    )
    np.testing.assert_allclose(
        found["loss 9" if "loss 9" in found else "loss"], expected["loss"], rtol=1e-12, atol=1e-13
    )


@pytest.mark.parametrize("model", MODELS)
def test_power_is_continuous_across_a_wake_unless_the_model_is_a_top_hat(model):
    """A jump keeps its size when the steps shrink."""
    rotor = Rotor(100.0, 90.0, 0.2, 0.8, 8.0, 8.0, 0.06, 0.06)

    def jumps(wake):
        targets = (Target(500.0, np.linspace(-400, 400, n), 10.0, 100.0, 8.0) for n in (1000, 10000))
        coarse, fine = (np.abs(np.diff(Physics(wake).effects(rotor, t, 1.0)["loss"])).max() for t in targets)
        return fine > 0.2 * coarse

    assert jumps(WakeSettings(model)) == WakeModel.known[model].top_hat
    assert not jumps(for_gradients(WakeSettings(model)))


@pytest.mark.parametrize("model", MODELS)
def test_wec_stretches_the_profile(model):
    physics, y = Physics(WakeSettings(model)), np.linspace(-200, 200, 37)
    rotor = Rotor(100.0, 90.0, 0.0, 0.8, 8.0, 8.0, 0.06, 0.06)
    plain, wide = (physics.effects(rotor, Target(500.0, w * y, w * 9.0, 100.0, 8.0), w) for w in (1.0, 3.0))
    np.testing.assert_allclose(wide["loss"], plain["loss"], rtol=1e-12)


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
        wake = for_gradients(WakeSettings(model, "ambient-linear"))
        case = farm_case([0, 1, 2], [0, 0, 0], speed=[8, 14, 20, 24], wake=wake)
        problem = build_problem(case)
        problem["x_turbines"], problem["y_turbines"] = gap * np.arange(3), gap * np.array([0, 0.2, 0.5])
        problem.run_model()
        slope = problem.compute_totals("AEP_farm", ["x_turbines", "y_turbines"], return_format="array")[0]
        assert problem["rotor_speeds"].min() >= 0
        assert np.isfinite(slope).all()
        # The super-Gaussian's peak deepens behind its rotor, so on the axis it pushes only to the side.
        along = (model, gap) != ("supergaussian", 20)
        assert gap == 0 or slope @ np.r_[along * problem["x_turbines"], problem["y_turbines"]] > 0
