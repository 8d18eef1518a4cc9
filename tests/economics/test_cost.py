"""The cost of energy: against the calculation in the docs, Reddy's figures, and finite differences."""

import re
from dataclasses import fields, replace

import numpy as np
import pytest

from tests.docs.pages import PAGES
from tests.farms import TURBINE
from wfopt_mdao import InputError, Turbine
from wfopt_mdao.economics.cost import CostModel
from wfopt_mdao.economics.finance import annuity
from wfopt_mdao.economics.investment import overheads
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics, Finance, TurbineFigures
from wfopt_mdao.plant.figures import Figures
from wfopt_mdao.plant.prices import OnshorePrices, Operation

DOCS = PAGES["costs.md"] + PAGES["prices.md"]
TEN_MW = Turbine(198, 119, [4, 11, 25], [0, 10e6, 10e6], [0.8, 0.8, 0.1], name="ten")
V90 = Turbine(90, 105, [4, 15, 25], [0, 3e6, 3e6], [0.8, 0.4, 0.1], name="v90")
CABLES = {"cable_cost": 3e6, "cable_loss": 0.01, "cable_length": 5000.0}


def test_the_small_farm_of_the_docs():
    # The masses are those that test_support.py finds by quadrature.
    pile, piece, grout, tower, rock = 567_487, 167_455.4, 53_594, 528_871, 1040.66
    parts = {
        "turbines": 4 * (1.15 * 10e6 + 3.43 * 10e3),
        "towers": 4 * 2.59 * tower,
        "foundations": 4 * (2.73 * pile + 4.55 * piece + 0.132 * grout + 279 * rock + 74_300),
        "installation": 4 * (989e3 + 3520 * 169 + 1.45 * pile),
        "cables": 3e6,
        "transmission": 3.4e6 + 72 * 40e3 + 2.67e6 * 0.4**0.7513 + (950 + 184) * 60e3 + 2.24e6,
        "development": (45.8 + 25.4) * 40e3 + 3.43e6 + 1.98e6,
    }
    parts["management"] = 0.03 * sum(parts.values())
    each = 3210 * 169 + 1.45 * pile + 34.2 * rock + 0.155 * 589e3 + 16_600
    removal = 1.03 * (4 * each + 689e3 + 50.8 * 60e3 + 54.9 * 5000)
    years, energy = sum(1.075**-year for year in range(1, 26)), 190e3 * 0.99 * 0.95
    shares = {part: cost / (years * energy) for part, cost in parts.items()}
    shares |= {"operation": 16 * 190e3 / energy, "decommissioning": removal / 1.075**25 / (years * energy)}

    cost = CostModel(Economics(depth=30), [TEN_MW] * 4).lcoe(119, aep=190e9, **CABLES)
    assert cost.investment == pytest.approx(parts, rel=1e-6)
    assert cost.breakdown == pytest.approx(shares, rel=1e-6)
    assert cost.lcoe == pytest.approx(sum(shares.values()), rel=1e-6)
    for part, value in (parts | {"operation": 16 * 190e3, "decommissioning": removal}).items():
        assert re.search(rf"\| `{part}` \|.*\| {value / 1e6:.3f} \| {shares[part]:.2f} \|", DOCS), part
    assert f"**{cost.lcoe:.2f}**" in DOCS


def test_the_docs_give_every_figure_with_its_default():
    groups = {name: group for name, group in vars(Economics()).items() if isinstance(group, Figures)}
    assert len(groups) == 10
    for name, group in groups.items():
        defaults = group.of(TEN_MW) if name == "turbine" else vars(group)
        for each in fields(group):
            row = re.search(rf"\n\| `{name}\.{each.name}` \| ([-\d.,e]+)", DOCS)
            assert row, f"{name}.{each.name}"
            assert float(row[1].replace(",", "")) == pytest.approx(defaults[each.name]), row[0]


def test_reddys_farm_costs_what_he_published():
    dollars = Economics(model="onshore", onshore=OnshorePrices(price=1230))
    # Examples/Example4/WindFLO.res of WindFLO, and Table 3 of the paper, whose AEP has three digits.
    assert CostModel(dollars, [V90] * 25).lcoe(105, aep=1e11).capex == pytest.approx(6.20634e7, rel=1e-6)
    cost = CostModel(dollars, [V90] * 16).lcoe(105, aep=1.37 * 420_480e6)
    assert cost.coe == pytest.approx(68.90, rel=0.005 / 1.37)
    plain = replace(dollars, finance=Finance(interest=0, lifetime=1), operation=Operation(per_mwh=0))
    assert CostModel(plain, [V90] * 16).lcoe(105, aep=1.37 * 420_480e6).lcoe == pytest.approx(cost.coe)


@pytest.mark.parametrize("interest", [0.075, 0, 1e-14, -0.01])
def test_the_annuity_is_its_sum(interest):
    expected = sum((1 + interest) ** -year for year in range(1, 21))
    assert annuity(Finance(interest=interest, lifetime=20)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("model", ["offshore", "onshore"])
def test_every_derivative_of_a_mixed_farm(model):
    costs = CostModel(Economics(model=model, operation=Operation(per_kw=40)), [TEN_MW, TURBINE, V90])
    point = {
        "hub_heights": np.array([125.0, 83, 99]),
        "depths": np.array([33.0, 11, 21]),
        "aep": 7e10,
    } | CABLES
    cost = costs.lcoe(**point)
    assert sum(cost.breakdown.values()) == pytest.approx(cost.lcoe, rel=1e-14)
    assert np.all(cost.d_hub_heights > 0)
    for name, value in point.items():
        step = 1e-5 * value * np.random.default_rng(0).uniform(0.5, 1, np.shape(value))
        up, down = (costs.lcoe(**point | {name: value + sign * step}).lcoe for sign in (1, -1))
        assert np.sum(getattr(cost, f"d_{name}") * step) == pytest.approx(
            (up - down) / 2, rel=1e-6, abs=1e-13
        )


def test_a_grid_of_depths_prices_a_move_exactly():
    costs = CostModel(Economics(), [V90, TEN_MW])
    grid = costs.turbine_costs(119, np.linspace(20, 40, 12).reshape(3, 4), turbine=1)
    assert grid.whole.shape == grid.d_depths.shape == (3, 4)
    before, after = (costs.lcoe([105, 119], [25, depth], aep=5e10) for depth in (20, 40))
    change = before.d_turbine_cost * (grid.whole[-1, -1] - grid.whole[0, 0])
    assert after.lcoe - before.lcoe == pytest.approx(change, rel=1e-9)


def test_monopile_mass_rises_with_the_thrust_that_a_case_gives():
    models = [
        CostModel(Economics(turbine=TurbineFigures(thrust=f)), [TEN_MW]) for f in np.arange(2, 40) * 1e5
    ]
    masses = [model.turbine_costs(119, 30).support["monopile_masses"].item() for model in models]
    assert np.all(np.diff(masses) > 0)


def test_each_type_costs_the_same_in_a_mixed_farm():
    dear = TurbineFigures(price=5e6)
    mixed = CostModel(Economics(turbines={"v90": dear}), [V90, TEN_MW, V90]).turbine_costs(110, 20).whole
    small = CostModel(Economics(turbine=dear), [V90]).turbine_costs(110, 20).whole
    large = CostModel(Economics(), [TEN_MW]).turbine_costs(110, 20).whole
    assert mixed == pytest.approx(np.concatenate([small, large, small]), rel=1e-12)


def test_transmission_grows_with_circuits_and_substations():
    one, two = Economics(), Economics(collection=Collection([[0, 0], [900, 0]]))
    expected = 2 * (3.4e6 + 2.67e6 * 3.7**0.7513 + 1134 * 60e3) + 72 * 740e3 + 2.24e6
    assert overheads(two, 740e6).transmission == pytest.approx(expected)
    assert overheads(two, 740e6).removal - overheads(one, 740e6).removal == pytest.approx(689e3)


def test_without_cables_their_loss_is_assumed():
    for economics, share in ((Economics(depth=20), 0.95 * 0.99), (Economics(depth=20, cable_loss=0), 0.95)):
        assert CostModel(economics, [V90]).lcoe(105, aep=1e10).delivered == pytest.approx(share * 1e10)


@pytest.mark.parametrize(
    ("depths", "message"),
    [
        (None, "needs the water depth: give economics.depth"),
        ([0, 0], "needs the water depth"),
        ([20, np.nan], "depth of turbine number 2 is missing"),
        ([-20, -30], "number 1 is -20 m; a monopile needs a depth, positive downward"),
        ([20, 0], "number 2 is 0 m"),
        ([20, 350], "number 2 is 350 m"),
        ([20, 21, 22], "one depth for each turbine"),
    ],
)
def test_a_missing_or_wrong_depth_is_refused(depths, message):
    with pytest.raises(InputError, match=message):
        CostModel(Economics(), [V90] * 2).lcoe(105, depths, aep=1e10)


def test_a_lenient_model_lets_some_turbines_onto_land():
    lenient = CostModel(Economics(), [V90] * 4, strict=False)
    costs = lenient.turbine_costs(105, [-30, 0.5, 20, 900])
    assert np.isfinite([costs.whole, costs.d_depths, costs.d_hub_heights]).all()
    assert costs.whole[0] == costs.whole[1] < costs.whole[2] < costs.whole[3]
    with pytest.raises(InputError, match="positive downward"):
        lenient.turbine_costs(105, [-30, -20, -20, -10])


def test_no_energy_and_forgotten_cables_are_refused():
    with pytest.raises(InputError, match="delivers 0 Wh"):
        CostModel(Economics(model="onshore"), [V90]).lcoe(105, aep=0.0)
    with pytest.raises(InputError, match="needs their cable_cost"):
        CostModel(Economics(model="onshore", collection=Collection([[0, 0]])), [V90]).lcoe(105, aep=1e10)
