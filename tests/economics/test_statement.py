"""Losses, risk, operating rules and revenue, against hand calculations on a few hours."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.derivatives import assert_partials, assert_totals
from wfopt_mdao import InputError, Layout, WakeSettings, WindResource, build_problem, load_case
from wfopt_mdao.cli.main import main
from wfopt_mdao.flow.binning import binned
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.assessment import assess
from wfopt_mdao.plant.market import Market
from wfopt_mdao.plant.operation import OperatingRule
from wfopt_mdao.siting.noise import NoiseModel
from wfopt_mdao.siting.turbulence import EffectiveTurbulence

# Power is 100 kW for each m/s, and the turbines stand abreast of a west wind, so the farm makes 0.2 MW for
# each.
FILES = {
    "curve.csv": "wind_speed,power_kw,ct\n0,0,0.8\n30,3000,0.8\n",
    "quiet.csv": "wind_speed,power_kw,ct\n0,0,0.4\n30,1500,0.4\n",
    "layout.csv": "name,x,y\nA,0,0\nB,0,900\n",
    "houses.csv": "x,y\n600,0\n",
    "wind.csv": "time,speed,direction\n"
    + "".join(
        f"2023-03-01 {hour:02}:00Z,{speed},270\n"
        for hour, speed in ((4, 5), (5, 10), (6, ""), (7, 15), (9, 20))
    ),
    "prices.csv": "time,price\n"
    + "".join(
        f"2023-03-01 {hour:02}:00+01:00,{price}\n" for hour, price in enumerate([100, 80, 7, -5, 7, 50], 5)
    ),
}
TURBINE = (
    "{diameter: 80, hub_height: 100, table: curve.csv, sound_power: 105, modes: {quiet: {table: "
    "quiet.csv, sound_power: 99}}}"
)
SECTIONS = {
    "turbine": TURBINE,
    "wind": "{file: wind.csv}",
    "layout": "{file: layout.csv}",
    "wake": "{preset: niayifar2016}",
}
YEAR = 8760 / 1e3  # GWh for each MW


@pytest.fixture
def load(tmp_path):
    def load(files=None, **sections):
        text = "".join(f"{key}: {value}\n" for key, value in (SECTIONS | sections).items())
        for name, content in (FILES | {"case.yaml": text} | (files or {})).items():
            (tmp_path / name).write_text(content)
        return load_case(tmp_path / "case.yaml")

    return load


def test_one_chain_runs_to_the_meter_and_gives_revenue_npv_and_irr(load):
    economics = (
        "{model: onshore, turbine: {price: 3000000}, cable_loss: 2%, finance: {interest: 5%, lifetime: "
        "20}, operation: {per_mwh: 10}}"
    )
    case = load(
        losses="{availability: 10%, environmental: {birds: 0%}, icing: 5%}",
        market="{prices: prices.csv, export_limit_mw: 3}",
        economics=economics,
    )
    found = assess(case).summary()
    # The last is over the limit, and the third has a negative price.
    power = np.array([1, 2, 3, 4]) * 0.9 * 0.95 * 0.98
    metered = (power[0] + power[1] + 3) / 4 * YEAR
    revenue = (100 * power[0] + 80 * power[1] + 50 * 3) / 4 * 8760
    assert found["aep_gwh"] == pytest.approx(2.5 * 0.9 * 0.95 * YEAR) and found[
        "aep_delivered_gwh"
    ] == pytest.approx(metered)
    assert found["losses_to_meter_gwh"]["export_limit"] == pytest.approx((power[3] - 3) / 4 * YEAR)
    assert found["losses_by_group_gwh"]["environmental"] == pytest.approx(2.5 * 0.9 * 0.05 * YEAR)
    assert found["aep_gross_gwh"] - sum(found["losses_by_group_gwh"].values()) == pytest.approx(metered)
    assert found["revenue_per_year"] == pytest.approx(revenue) and found[
        "price_captured_per_mwh"
    ] == pytest.approx(revenue / metered / 1e3)
    yearly, years = revenue - 10e3 * metered / 0.98, np.arange(1, 21)
    assert found["npv"] == pytest.approx(np.sum(yearly / 1.05**years) - 6e6)
    assert np.sum(yearly / (1 + found["irr"]) ** years) == pytest.approx(6e6)
    assert found["lcoe_per_mwh"] == pytest.approx(
        (6e6 / np.sum(1.05**-years) + 10e3 * metered / 0.98) / metered / 1e3
    )


def test_revenue_is_florises():
    peer = json.loads((Path(__file__).parents[1] / "peers/floris_value.json").read_text())
    base = load_case("iea37-16")
    turbine = replace(base.turbine, interpolation="linear", **peer["turbine"])
    wind = WindResource.from_series(
        peer["directions"], peer["speeds"], turbulence_intensity=0.06, height=turbine.hub_height, shear=0.12
    )
    case = replace(
        base,
        turbine=turbine,
        site=None,
        layout=Layout(peer["x"], peer["y"]),
        wind=wind,
        wake=WakeSettings(preset="gch"),
    )
    assert assess(replace(case, market=Market(peer["prices"]))).summary()[
        "revenue_per_year"
    ] == pytest.approx(peer["revenue"], rel=1e-3)


def test_p90_by_hand(load):
    uncertainty = "{wind_speed: {measurement: 3%}, energy: {wakes: 4%}, annual_variability: 5%}"
    found = assess(load(uncertainty=uncertainty)).summary()
    assert found["uncertainty"]["sensitivity"] == pytest.approx(1)  # since power is in proportion to speed
    for years in (1, 10, 20):
        deviation = np.sqrt(0.03**2 + 0.04**2 + 0.05**2 / years)
        expected = [2.5 * YEAR * (1 - z * deviation) for z in (0, 0.67449, 1.28155, 2.32635)]
        assert list(found["exceedance_gwh"][str(years)].values()) == pytest.approx(expected, rel=1e-6)
    assert (
        "power curve" in found["uncertainty"]["left_out"] and "wakes" not in found["uncertainty"]["left_out"]
    )
    assert "exceedance_gwh" not in assess(load()).summary()


def test_years_months_and_their_variability(load):
    days = np.arange("2020-01-01", "2023-02-01", dtype="datetime64[D]")
    speeds = np.array([9, 10, 11, 25])[days.astype("datetime64[Y]").astype(int) - 50]
    files = {
        "wind.csv": "time,speed,direction\n"
        + "".join(f"{day},{speed},270\n" for day, speed in zip(days, speeds, strict=True))
    }
    found = assess(load(files, uncertainty="{energy: 2%}")).summary()
    assert found["yield_by_year_gwh"] == pytest.approx(
        {"2020": 1.8 * YEAR, "2021": 2 * YEAR, "2022": 2.2 * YEAR}
    )
    assert found["yield_by_month_gwh"][5] == pytest.approx(2 * 0.72)
    assert found["annual_variability"] == pytest.approx({"energy": 0.1, "wind_speed": 0.1})
    assert found["uncertainty"]["total"]["1"] == pytest.approx(np.hypot(0.1, 0.02))


def test_the_power_keeps_its_times_and_gaps(load, tmp_path, monkeypatch):
    load(market="{export_limit_mw: 3}")
    monkeypatch.chdir(tmp_path)
    assert main(["aep", "case.yaml", "--out", "run"]) == 0
    _, *rows = (line.split(",") for line in (tmp_path / "run/power.csv").read_text().splitlines())
    assert [row[0] for row in rows] == [f"2023-03-01T{hour:02}:00:00Z" for hour in range(4, 10)]
    assert [[cell and float(cell) for cell in row[1:]] for row in rows] == [
        [1, 1],
        [2, 2],
        ["", ""],
        [3, 3],
        ["", ""],
        [4, 3],
    ]
    assert "Energy at the meter" in (tmp_path / "run/report.html").read_text(encoding="utf-8")


def prices(minutes, zone="Z", start="2023-03-01T04:00"):
    times = np.datetime64(start) + np.arange(0, 360, minutes).astype("timedelta64[m]")
    return {
        "prices.csv": "time,price\n" + "".join(f"{time}{zone},{10 + k}\n" for k, time in enumerate(times))
    }


def test_prices_are_matched_by_time(load):
    quarters = load(prices(15), market="{prices: prices.csv}")
    assert quarters.market.prices.tolist() == [11.5, 15.5, 23.5, 31.5] and "every 15 minutes" in " ".join(
        quarters.notes
    )
    local = load(prices(60, "", "2023-03-01T05:00"), market="{prices: prices.csv, time_zone: Europe/Berlin}")
    assert local.market.prices.tolist() == [10, 11, 13, 15]


@pytest.mark.parametrize(
    ("files", "sections", "cause"),
    [
        (prices(60, ""), {}, "market.time_zone: UTC"),
        (prices(60, start="2023-03-01T07:00"), {}, "2 of the wind's 4 rows have no price"),
        (prices(60), {"wind": "{file: wind.csv, directions: 12}"}, "neither binned nor fitted"),
        ({"prices.csv": FILES["prices.csv"].replace("price", "price ($/MWh)")}, {}, "unknown unit"),
        ({}, {"operation": "{turbines: [C]}"}, "unknown turbine 'C'"),
        ({}, {"operation": "{mode: quite}"}, "did you mean 'quiet'"),
        ({}, {"losses": "{own_wakes: 2%}"}, "another name"),
        ({}, {"uncertainty": "{energy: 3}"}, "give a fraction"),
    ],
)
def test_refusals(load, files, sections, cause):
    with pytest.raises(InputError, match=cause):
        load(files, market="{prices: prices.csv}", **sections)


RULES = (
    "[{name: bats, turbines: A, speeds: [0, 6], months: [3, 4]}, {name: night, hours: [22, 6], mode: quiet}]"
)


def test_each_rule_has_its_line(load):
    losses = assess(load(operation=RULES)).summary()["losses_gwh"]
    assert (losses["bats"], losses["night"]) == pytest.approx((0.5 / 4 * YEAR, (0.25 + 1) / 4 * YEAR))
    local = assess(load(operation=RULES, wind="{file: wind.csv, time_zone: UTC+1}")).summary()["losses_gwh"]
    assert local["night"] == pytest.approx(0.25 / 4 * YEAR)  # the second row is at six there


def test_on_a_rose_a_timed_rule_holds_for_its_share_of_the_year(load):
    case = load({"wind.csv": "direction,speed,probability\n270,10,1\n"}, operation=RULES)
    assert assess(case).aep_gwh == pytest.approx(2 * YEAR * (1 - 8 / 24 / 2))


@pytest.mark.parametrize("flow", ["implicit", "coupled", "fused"])
def test_wakes_follow_the_rules(load, flow):
    case = load({"layout.csv": "name,x,y\nA,0,0\nB,700,40\n"}, operation=RULES)
    free, quiet = (
        FarmFlow(replace(case, operation=(), turbine=each)).power([0, 700], [0, 40]).sum(axis=0)
        for each in (case.turbine, case.turbine.modes["quiet"])
    )
    problem = build_problem(case, flow)
    assert_totals(problem, "AEP_farm", ["x_turbines", "y_turbines"], step=1e-3)
    assert problem["AEP_farm"].item() == pytest.approx(8760 * np.mean([0.25e6, quiet[1], *free[2:]]))


def test_noise_and_turbulence_follow_the_rules(load):
    case = load(
        {"layout.csv": "x,y\n0,0\n0,250\n"},
        operation=RULES.replace("A", "1"),
        receptors="{file: houses.csv}",
        noise="{}",
        suitability="{class: IIB}",
    )
    points = np.array([[0, 0], [0, 250.0]])
    day, night = (NoiseModel(case, night).levels(points).values for night in (False, True))
    assert night == pytest.approx(day - 6)
    case = replace(case, wind=WindResource.from_sectors([0], 1, 8, 2, turbulence_intensity=0.1), operation=())
    managed = replace(case, operation=(OperatingRule("sector", ("2",), directions=(345, 15)),))
    assert EffectiveTurbulence(managed).effective(points)[0] == pytest.approx(0.1256)
    assert np.all(EffectiveTurbulence(case).effective(points)[0] > 0.19)


def test_a_binned_series_earns_as_much():
    case = replace(
        load_case("offshore-cluster"),
        fixed={},
        economics=None,
        uncertainty=None,
        optimize=load_case("iea37-16").optimize,
    )
    case = replace(
        case,
        layout=Layout(
            *(np.array(case.site.bounds[:2])[:, None] + np.random.default_rng(0).uniform(0, 6000, (2, 12)))
        ),
    )
    exact, rose = (assess(each).summary()["revenue_per_year"] for each in (case, binned(case)))
    assert len(binned(case).wind) < 0.6 * len(case.wind) and rose == pytest.approx(exact, rel=1e-3)


def test_the_components_agree_with_the_figures_and_have_their_partials(load):
    economics = "{depth: 30, cables: {substations: [[600, 400]]}}"
    case = load(
        {"layout.csv": "x,y\n0,0\n800,-90\n"},
        market="{prices: prices.csv, export_limit_mw: 2.3}",
        economics=economics,
    )
    problem, found = build_problem(case), assess(case).summary()
    assert_partials(problem, includes=["market", "worth"])
    assert [problem[name].item() for name in ("revenue", "NPV", "LCOE")] == pytest.approx(
        [found[key] for key in ("revenue_per_year", "npv", "lcoe_per_mwh")]
    )
