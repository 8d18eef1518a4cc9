"""What keeps a run within its limit: a rose in place of a long series, and time kept back for the end."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import box

from tests.farms import TURBINE
from wfopt_mdao import Case, Layout, Site, WindResource, optimize
from wfopt_mdao.economics.sales import sell
from wfopt_mdao.flow import FarmFlow
from wfopt_mdao.flow.binning import binned
from wfopt_mdao.flow.sweep.runner import Sweep
from wfopt_mdao.optimization.runtime.ending import Ending
from wfopt_mdao.plant import OptimizeSettings, SearchBudget
from wfopt_mdao.plant.market import Market

ROWS = 30_000


@pytest.fixture(scope="module")
def case():
    rng = np.random.default_rng(0)
    direction, speed = np.degrees(rng.vonmises(4.5, 2, ROWS)) % 360, 9 * rng.weibull(2, ROWS)
    wind = WindResource(direction, speed, 1 / ROWS, is_series=True)
    layout = Layout([0, 300, 600, 900], [400, 420, 440, 460])
    return Case(turbine=TURBINE, wind=wind, layout=layout, site=Site([box(0, 0, 900, 900)]))


def test_the_rose_keeps_the_energy_and_the_revenue(case):
    prices = 120 - 6 * case.wind.speed + np.random.default_rng(1).normal(0, 40, ROWS)
    exact = replace(case, market=Market(prices))
    rose = binned(exact)
    assert len(rose.wind) < ROWS / 4 and prices.min() < 0
    sales = [sell(each, FarmFlow(each).farm_power(case.layout.x, case.layout.y)[0]) for each in (exact, rose)]
    assert sales[1].generated == pytest.approx(sales[0].generated, rel=2e-3)
    assert sales[1].revenue == pytest.approx(sales[0].revenue, rel=3e-3)


def test_the_series_is_scored_only_at_the_ends_and_gives_the_figures(case, monkeypatch):
    run, passes = Sweep.run, []

    def counting(sweep, *given, **asked):
        passes[-1] += sweep._equations.conditions["sine"].size == ROWS
        return run(sweep, *given, **asked)

    monkeypatch.setattr(Sweep, "run", counting)
    for budget in (SearchBudget(1, 0), SearchBudget(8, 40)):
        passes.append(0)
        result = optimize(replace(case, optimize=OptimizeSettings(search=budget)), save=lambda *_: None)
    assert 0 < passes[0] == passes[1] <= 8
    for aep, layout in ((result.aep_gwh, result.layout), (result.initial_aep_gwh, case.layout)):
        assert 1e9 * aep == pytest.approx(FarmFlow(case).energy(layout.x, layout.y).aep, rel=1e-12)
    assert result.aep_gwh > 1.03 * result.initial_aep_gwh


@pytest.mark.parametrize(("ending", "limit"), [(0, 5), (4, 5), (10, 60), (40, 60), (100, 600)])
def test_the_reserve_leaves_room_for_the_end(ending, limit):
    reserve = Ending(ending).reserve(limit, besides=2)
    assert 0 <= reserve <= ending + 2
    assert limit - reserve + ending + 2 < max(1.2 * limit, limit + 3)
    assert Ending(ending).notice(limit, besides=2) is None


def test_an_end_that_cannot_fit_is_told_first_with_its_time(case):
    steps = []
    result = optimize(replace(case, wind=binned(case).wind), time_limit=5, besides=1e4, progress=steps.append)
    assert "takes about 1000" in steps[0].notice and "limit of 5 s" in steps[0].notice
    assert steps[0].notice in result.notes and result.feasible
