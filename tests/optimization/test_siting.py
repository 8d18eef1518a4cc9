"""Every method keeps the rules of `onshore-hills`, by reckonings that share no code with the product."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import approx_fprime
from scipy.special import gamma

from tests import rules
from wfopt_mdao import load_case, optimize
from wfopt_mdao.io.bundled import case_path
from wfopt_mdao.optimization.methods.search.pricing import terms_of
from wfopt_mdao.optimization.methods.search.terms import add_values, terms_value
from wfopt_mdao.optimization.study import Study
from wfopt_mdao.plant.evolution import EvolutionSettings
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget
from wfopt_mdao.plant.siting import NoiseRules
from wfopt_mdao.plant.topology import TopologySettings

CASE, FOLDER = load_case("onshore-hills"), case_path("onshore-hills").parent
METHODS = {
    "search": {"search": SearchBudget(3, 20)},
    "stages": {"stages": ()},
    "regular": {"regular": RegularSettings(grids=2400, polished=3, compare=False)},
    "topology": {"topology": TopologySettings(improve=30_000)},
    "evolution": {"evolution": EvolutionSettings(generations=10)},
}
sun = cache(rules.sun)


def field(x, y, values):
    return RegularGridInterpolator((y, x), values, "cubic")


def assert_legal(points):
    ground = field(CASE.terrain.x, CASE.terrain.y, CASE.terrain.elevation)
    hubs = np.column_stack([points, ground(points[:, ::-1]) + 110])
    powers = np.loadtxt(FOLDER / "sound.csv", delimiter=",", skiprows=1)[-1, 1:]
    azimuth, elevation = sun(50.745)
    for x, y, limit in np.genfromtxt(
        FOLDER / "houses.csv", delimiter=",", skip_header=1, usecols=(1, 2, 3), filling_values=40
    ):
        level = ground([y, x]).item()
        assert rules.noise(hubs, 110, powers, np.array([x, y, level + 4]), 4) < limit + 0.02
        hours, minutes = rules.flicker(
            hubs, 63, np.array([x, y, level + 2]), azimuth - np.radians(0.46), elevation
        )
        assert hours < 30 * 1.03 and minutes <= 33  # each shadow's count may be a minute over

    rows = np.loadtxt(FOLDER / "wind.csv", delimiter=",", skiprows=1)
    x, y = np.unique(rows[:, 0]), np.unique(rows[:, 1])
    for point, local in zip(
        points, field(x, y, rows[:, 3:].reshape(y.size, x.size, 12, -1))(points[:, ::-1]), strict=True
    ):
        assert np.average(local[:, 1] * gamma(1 + 1 / local[:, 2]), weights=local[:, 0]) < 8.5 * 1.005
        assert np.abs(local[:, 4]).max() < 8.2
        share, scale, shape, ambient = local[np.round(np.arange(0.05, 360, 0.1) / 30).astype(int) % 12, :4].T
        for speed in range(7, 26):
            weights = share * shape * (speed / scale) ** shape * np.exp(-((speed / scale) ** shape))
            found = rules.turbulence(
                point,
                points,
                126,
                CASE.turbine.thrust_curve(speed),
                lambda _, a=ambient: 1.256 * a,
                lambda _, w=weights: w,
            )
            assert found < 1.01 * 0.16 * (0.75 + 5.6 / speed)
    roads = shapely.from_geojson((FOLDER / "roads.geojson").read_text())
    assert shapely.distance(roads, shapely.points(points)).min() > 150 + 20 - 1e-3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_every_method_ends_legal(method):
    result = optimize(replace(CASE, optimize=OptimizeSettings(**METHODS[method])))
    assert result.feasible, result.violations
    assert_legal(np.column_stack([result.x, result.y]))
    assert {"noise_db", "flicker_hours", "turbulence_ratio", "closest_pair"} <= result.summary().keys()


def test_a_limit_that_no_layout_can_keep_names_its_receptor():
    receptors = replace(CASE.receptors, own={"noise_limit": np.where(np.arange(20) == 5, 20, np.nan)})
    case = replace(CASE, count=4, receptors=receptors, noise=NoiseRules(), flicker=None, suitability=None)
    (line,) = optimize(replace(case, optimize=OptimizeSettings(stages=()))).violations
    assert line.startswith("Noise: receptor Mill 2 has ") and line.endswith("dB(A), over its limit of 20")


def test_the_cheap_forms_have_their_slopes_and_agree_with_each_other():
    study, bounds = Study(CASE), np.reshape(CASE.site.bounds, (2, 2))
    spots = np.random.default_rng(0).uniform(*bounds, (200, 2))
    steering = study.steering(study.design(spots[:15]), spots)
    terms = terms_of(CASE, steering, bounds, bounds[0], 2e10)
    points = spots[:15] - bounds[0]
    gradient = np.zeros((15, 2))

    def value(flat):
        return terms_value(terms, flat.reshape(-1, 2), flat.size // 2, np.zeros((15, 2)))

    assert terms_value(terms, points, 15, gradient) < -1
    assert gradient.ravel() == pytest.approx(approx_fprime(points.ravel(), value, 1e-5), rel=1e-3, abs=1e-5)
    add_values(terms, points, 14, points[14:], gain := np.zeros(1))
    assert gain[0] == pytest.approx(value(points.ravel()) - value(points[:14].ravel()))
