"""The objectives `revenue` and `npv`, and the choice of turbine."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from wfopt_mdao import Case, Layout, Site, WindResource, load_case, optimize
from wfopt_mdao.io.layouts import read_layout
from wfopt_mdao.io.results import write_result
from wfopt_mdao.optimization.assessment import assess
from wfopt_mdao.optimization.study import Study
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics, TurbineFigures
from wfopt_mdao.plant.evolution import EvolutionSettings
from wfopt_mdao.plant.market import Market
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget
from wfopt_mdao.plant.siting import Suitability, WindClass
from wfopt_mdao.plant.topology import TopologySettings

TURBINE = load_case("horns-rev-1").turbine
# The west wind blows most, and the north wind alone is paid for.
WIND = WindResource([270, 0], [8, 8], [0.8, 0.2])
CASE = Case(
    turbine=TURBINE, wind=WIND, site=Site([shapely.box(0, 0, 400, 300)]), count=5, market=Market([1.0, 200])
)
LAND = Economics(model="onshore", turbine=TurbineFigures(price=2e6))
METHODS = {
    "search": {"search": SearchBudget(8, 40)},
    "stages": {"search": False},
    "regular": {"regular": RegularSettings(grids=400, polished=2, compare=False)},
    "topology": {"topology": TopologySettings(step=40, improve=20_000)},
    "evolution": {"evolution": EvolutionSettings(generations=40)},
}


def settings(method="search", **given):
    return OptimizeSettings(**METHODS[method], **given)


@pytest.mark.parametrize("objective", ["lcoe", "revenue", "npv"])
def test_slopes_under_an_export_limit(objective):
    wind = WindResource([265, 5, 100, 190], [9, 10, 12, 7], [0.25] * 4)
    economics = Economics(depth=20, collection=Collection([[900, 150]]))
    case = replace(
        CASE,
        wind=wind,
        market=Market([50, 90, 70, -5], 6),
        economics=economics,
        optimize=settings(objective=objective),
    )
    study, rng = Study(case), np.random.default_rng(0)
    design, step = study.wired(study.design(rng.uniform(0, 600, (5, 2)))), 1e-3 * rng.normal(size=(5, 2))
    high, low = (
        study.objective.smooth(study, design.moved(design.points + side * step))[0] for side in (1, -1)
    )
    assert np.sum(study.objective.smooth(study, design)[1]["points"] * step) == pytest.approx(
        (high - low) / 2, rel=1e-5
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("objective", "key"), [("revenue", "revenue_per_year"), ("npv", "npv")])
@pytest.mark.slow
def test_every_method_serves_the_wind_that_pays(method, objective, key):
    case = replace(CASE, economics=LAND)
    most_energy = optimize(replace(case, optimize=settings(method)))
    # Which finds the nearest optimum.
    case = replace(case, layout=most_energy.layout) if method == "stages" else case
    result = optimize(replace(case, optimize=settings(method, objective=objective)))
    assert result.feasible and result.summary()[key] > most_energy.summary()[key] + (
        50 if method == "stages" else 2e3
    )


def test_npv_finds_how_far_to_overplant():
    wind = WindResource([270, 270], [7, 15], [0.5, 0.5])
    # With no wakes, each more turbine earns in the light wind alone.
    line = Site([shapely.box(0, 0, 1, 4000)])
    topology = TopologySettings(step=250, min_count=2, max_count=16, improve=2000)
    case = replace(
        CASE,
        wind=wind,
        site=line,
        market=Market(100.0, 4.6),
        economics=replace(LAND, turbine=TurbineFigures(price=1.5e6)),
    )
    result = optimize(replace(case, optimize=OptimizeSettings(objective="npv", topology=topology)))
    assert len(result.layout) == 10  # of 460 kW at 7 m/s, which just fill the limit


BIG = replace(
    TURBINE,
    name="big",
    diameter=90,
    power=1.25 * TURBINE.power,
    hub_heights=(70, 100),
    wind_class=WindClass("IIIA"),
)
SHEARED = WindResource.from_sectors([0], 1, 8.2, 2, directions=36, height=70, shear=0.2)
CHOICE = replace(
    CASE, wind=SHEARED, turbines={"big": BIG}, site=Site([shapely.box(0, 0, 1500, 1500)]), market=Market(80.0)
)


@pytest.mark.parametrize(
    ("price", "rules", "chosen"),
    [
        (2.2e6, None, ["big", 100]),
        (4e6, None, [TURBINE.name, 70]),
        (2.2e6, Suitability(wind_class=WindClass("IA")), ["big", 70]),
    ],
)
@pytest.mark.slow
def test_the_type_follows_its_quote_and_its_class(price, rules, chosen, tmp_path):
    quotes = {"big": TurbineFigures(price=price), TURBINE.name: TurbineFigures(price=2e6)}
    case = replace(
        CHOICE,
        suitability=rules,
        economics=Economics(model="onshore", turbines=quotes),
        optimize=settings("stages", variables=("position", "type"), objective="npv"),
    )
    saved = []
    result = optimize(case, save=lambda checkpoint, _: saved.append(checkpoint))
    assert result.feasible and result.details["chosen"] == [chosen] * 5 and len(result.details["types"]) == 3
    write_result(result, tmp_path, case)
    again = assess(replace(case, layout=read_layout(tmp_path / "layout.csv", case, [])))
    assert again.summary()["npv"] == pytest.approx(result.summary()["npv"])
    assert optimize(case, resume=saved[-1]).summary()["npv"] == pytest.approx(result.summary()["npv"])


def test_each_turbine_takes_the_best_type_that_its_place_allows():
    layout = Layout([0, 250, 1500], [0, 0, 1500])  # the close pair is too turbulent for the big turbine
    big = replace(BIG, hub_heights=(), wind_class=WindClass("IC"))
    case = replace(
        CHOICE,
        turbines={"big": big},
        layout=layout,
        suitability=Suitability(wind_class=WindClass(turbulence={10: 0.4})),
    )
    result = optimize(replace(case, optimize=OptimizeSettings(variables=("type",), mixed=True)))
    assert result.feasible and [each.name for each in result.layout.turbines] == [
        TURBINE.name,
        TURBINE.name,
        "big",
    ]
    assert result.aep_gwh > 1.05 * result.initial_aep_gwh
