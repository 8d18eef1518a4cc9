import re

import pytest

from tests.docs.pages import PAGES
from wfopt_mdao import InputError
from wfopt_mdao.io.case.economics import read_economics
from wfopt_mdao.io.sections import read_sections
from wfopt_mdao.plant.economics import Finance, TurbineFigures


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "case.yaml").write_text(text, encoding="utf-8")
        notes = []
        top = read_sections(tmp_path / "case.yaml", ("economics", "losses", "name"), notes)
        return read_economics(top, None, notes), notes

    return read


def test_the_docs_example(read):
    docs = PAGES["cost.md"]
    economics, notes = read(re.search(r"```yaml\n(.*?)```", docs, re.DOTALL)[1])
    assert economics.finance == Finance(interest=0.06, lifetime=30)
    assert (economics.depth, economics.turbine.price, economics.transmission.distance) == (30, 11e6, 25e3)
    assert economics.collection is None
    assert not notes


def test_no_section_and_an_empty_one(read):
    assert read("name: farm")[0] is None
    economics = read("economics: {}")[0]
    assert economics.offshore
    assert economics.depth is None


def test_figures_by_type_and_cables(read):
    economics = read("economics: {turbines: {112: {mass: 2e5}}, cables: {substations: [[0, 5]]}}")[0]
    assert economics.turbines == {"112": TurbineFigures(mass=2e5)}
    assert economics.collection.substations.tolist() == [[0, 5]]
    assert read("economics: {model: onshore, cable_loss: 2 %}")[0].assumed_cable_loss == 0.02


def test_a_note_on_deep_water(read):
    (note,) = read("economics: {depth: 90}")[1]
    assert "over 60 m" in note


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("model: ofshore", "economics.model: unknown model 'ofshore'; did you mean 'offshore'"),
        ("finanse: {}", "did you mean 'finance'"),
        ("finance: {intrest: 0.05}", "did you mean 'interest'"),
        (
            "finance: {interest: 7.5}",
            "finance.interest: interest must be at most 0.5, not 7.5 (it is a fraction",
        ),
        ("finance: 0.05", "expected keys such as interest"),
        ("depth: -30", "economics.depth: depth must be above 0"),
        ("depth: [20, 30]", "depth must be a number"),
        ("turbine: {mass: 589}", "turbine.mass: mass must be at least 2000, not 589 (it is in kg)"),
        ("turbine: {price: 10 M€}", "price must be a number"),
        ("turbines: {big: {thrust: 1.5}}", "turbines.big.thrust: thrust must be at least"),
        ("turbines: {price: 1e6}", "expected keys such as price"),
        ("prices: {tower: 5 %}", "tower must be a number"),
        ("transmission: {distance: 60}", "distance is 60 m; give it in m, not km"),
        ("sea: {wave_height_50_year: 2}", "exceeds wave_height_50_year"),
        ("soil: {d50: 0.002}", "is less than d50"),
        ("onshore: {price: 900}", "economics.onshore: the offshore model does not use onshore"),
    ],
)
def test_bad_input_names_its_place(read, entry, message):
    with pytest.raises(InputError) as caught:
        read(f"name: farm\neconomics:\n  {entry}\n")
    assert "case.yaml, line 3" in str(caught.value)
    assert message in str(caught.value)
