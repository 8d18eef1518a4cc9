"""Keys and remarks that reach a user only through a case file."""

import pytest
import shapely

from wfopt_mdao import assess, load_case
from wfopt_mdao.economics import CostModel
from wfopt_mdao.report import report_html


def test_within_site_keeps_the_cables_to_the_lease():
    case = load_case("offshore-cluster")
    within = case.collection.within
    assert within.buffer(1e-3).contains(case.site.area)
    assert within.area == pytest.approx(case.site.area.area, rel=0.02)
    assert shapely.contains_xy(case.collection.barred, 399_000, 6_044_000)


def test_a_turbulence_with_no_effect_gets_a_note(load):
    for wake, is_noted in (("{model: bastankhah2014}", True), ("{preset: niayifar2016}", False)):
        notes = load(wind="{file: wind.csv, turbulence_intensity: 0.1}", wake=wake).notes
        assert any("takes no account" in note for note in notes) == is_noted


def test_a_quote_on_land_holds_at_its_own_hub_height(load):
    case = load(economics="{model: onshore, turbine: {price: 4e6, price_height: 100}}")
    costs = CostModel(case.economics, [case.turbine]).turbine_costs([100, 120], None, turbine=0).whole
    assert costs == pytest.approx([4e6, 4e6 * 1.2**0.076])


def test_the_report_names_the_rules_that_were_not_checked():
    case = load_case("iea37-16")
    said = report_html(case, assess(case)).decode().partition("Not checked")[2][:400].lower()
    assert "noise" in said and "flicker" in said
