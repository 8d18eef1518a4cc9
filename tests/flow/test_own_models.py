"""A user's own wake and turbulence models: how they are named and built, and which mistakes are refused."""

from dataclasses import dataclass

import numpy as np
import pytest

from tests.farms import farm_case, random_case
from tests.flow.test_every_model import MODELS, OPTIONS, label
from wfopt_mdao import InputError, WakeSettings
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.model_checks import check_models
from wfopt_mdao.flow.physics import Physics, TurbulenceModel, WakeModel


@pytest.fixture(autouse=True)
def forget_own_models(monkeypatch):
    for kind in (WakeModel, TurbulenceModel):
        monkeypatch.setattr(kind, "known", dict(kind.known))


def bell(rotor, x, y, z):
    return 0.2 * rotor.ct * np.exp(-((y / rotor.diameter) ** 2))


def define(deficit=bell, **members):
    return type("Own", (WakeModel,), {"name": "own", "deficit": staticmethod(deficit), **members})


def pair(model="own", aside=0.0, **settings):
    return farm_case([0, 600], [0, aside], wake=WakeSettings(model, **settings))


@pytest.mark.parametrize(
    ("deficit", "message"),
    [
        (lambda r, x, y, z: np.sqrt(1 - r.diameter / x) * bell(r, x, y, z), "deficit of nan at 0.01 D"),
        (lambda r, x, y, z: 1 - bell(r, x, y, z), "fraction of the speed that is lost"),
        (lambda r, x, y, z: r.speed * bell(r, x, y, z), "fraction of the speed that is lost"),
    ],
    ids=["root of a negative", "speed that is left", "loss in m/s"],
)
def test_a_deficit_that_cannot_be_one_is_refused(deficit, message):
    define(deficit)
    with pytest.raises(InputError, match=f"wake model 'own' gives a .*{message}"):
        FarmFlow(pair())


def test_a_reach_that_cuts_the_wake_is_refused():
    define(reach=lambda self, rotor: (rotor.diameter, 0.0))
    with pytest.raises(InputError, match="its reach ends short"):
        FarmFlow(pair())


@pytest.mark.parametrize(
    "wake",
    [*map(WakeSettings, MODELS), *(WakeSettings("larsen", **option) for option in OPTIONS)],
    ids=[*MODELS, *map(label, OPTIONS)],
)
def test_the_published_models_would_pass_those_checks(wake):
    case = random_case(wake)
    assert check_models(Physics(wake), case.fleet.turbines[0], case.wind) is None


def test_turbulence_without_a_reach_is_felt_beyond_the_wake():
    class Everywhere(TurbulenceModel):
        name = "everywhere"

        def added(self, rotor, target, wake, loss):
            return 0.05

    case = pair("jensen", aside=900.0, turbulence="everywhere")
    flow, ambient = FarmFlow(case), case.wind.turbulence_intensity[0]
    found = flow.sweep.run(flow.design(case.layout.x, case.layout.y), fields=("turbulence",))
    np.testing.assert_allclose(found["turbulence"][:, 0], [ambient, np.hypot(ambient, 0.05)])


def test_a_model_may_be_defined_again_but_not_in_place_of_a_built_in_one():
    define()
    again = define()
    assert type(Physics(WakeSettings("own")).model) is again
    with pytest.raises(InputError, match="Own needs another name, since 'jensen'"):
        define(name="jensen")


def test_a_parameter_that_is_no_field_says_how_to_become_one():
    define(k=0.05)
    with pytest.raises(InputError, match=r"Own\.k is no parameter until it has a type"):
        Physics(WakeSettings("own", parameters={"k": 0.1}))


def test_a_parameter_without_a_default_is_asked_for():
    dataclass(frozen=True, kw_only=True)(define(__annotations__={"k": float}))
    with pytest.raises(InputError, match="wake model 'own' needs the parameter k"):
        Physics(WakeSettings("own"))
