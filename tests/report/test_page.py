import re
from base64 import b64decode
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from tests.browser import chromium
from tests.costed import costed_case
from tests.farms import farm_case
from wfopt_mdao import Layout, load_case
from wfopt_mdao.io.provenance import InputFile, Provenance
from wfopt_mdao.optimization.assessment import assess
from wfopt_mdao.optimization.result import StageRecord
from wfopt_mdao.plant.cables import CableType
from wfopt_mdao.plant.site import Disc
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.chapters.summary import warnings
from wfopt_mdao.report.page import report_html

ODD = '<img src=x onerror="alert(1)"></td></title>'
NAMES = (ODD, r"$\B$", "風車 & co", "_5\x07", "=1+1")
FIGURES = "map before-after yields turbine-maps rose flow yaw lcoe margins convergence sweep"


@pytest.fixture(scope="module")
def result():
    return assess(whole_case(), np.full((5, 36), 4.0))


def whole_case():
    """With something for each part of the report, and awkward text wherever there is any."""
    case = costed_case({"zones": [Disc(-900, -900, 200)], "catalogue": [CableType(400, 600, 300, name=ODD)]})
    return replace(
        case,
        name=ODD,
        notes=(ODD,),
        turbine=replace(case.turbine, name=r"_$\B$"),
        layout=replace(case.layout, names=NAMES),
        fixed={ODD: Layout([-1500], [-1500])},
    )


@pytest.fixture(scope="module")
def page(result):
    stage = StageRecord(
        wec=2, relax=0, boundary="exact", aep_gwh=1, evaluations=3, seconds=1, converged=False, message=ODD
    )
    sweep = [{"count": 4, "aep_gwh": 40.0}, {"count": 5, "aep_gwh": 45.0}]
    run = replace(result, variables=("position", "yaw"), stages=(stage,), details={"sweep": sweep, ODD: ODD})
    given = Provenance(command=ODD, files=(InputFile(ODD, 1, "0" * 64),), case_text=ODD)
    with matplotlib.rc_context({"text.usetex": True}):  # a user's settings play no part
        return report_html(whole_case(), run, provenance=given, history=[(0.0, 90.0), (1.0, 80.0)])


def drawn_text(page, figure):
    data = re.search(rf'<figure id="{figure}"><img src="[^,]*,([^"]*)"', page.decode())[1]
    return {each.text for each in ElementTree.fromstring(b64decode(data)).findall(".//{*}text")}


def test_chromium_shows_every_figure_offline_and_complains_of_nothing(page, result, tmp_path):
    path = tmp_path / "report.html"
    path.write_bytes(page)
    with chromium() as browser:
        browser.open(path)
        shown = "[...document.images].filter(i => i.naturalWidth > 500).map(i => i.parentNode.id).join(' ')"
        assert browser.evaluate(shown) == FIGURES
        assert browser.evaluate("document.images.length") == len(FIGURES.split())
        assert browser.complaints == []
        assert [url for url in browser.requests if not url.startswith("data:")] == [path.as_uri()]
        assert browser.evaluate("[...document.links].every(a => document.querySelector(a.hash))")
        assert browser.evaluate("document.querySelector('h1').textContent") == ODD
        cells = "[...document.querySelectorAll('#turbines td:first-child')].map(c => c.textContent)"
        assert browser.evaluate(cells) == list(NAMES)
        tiles = browser.evaluate("document.querySelector('.tiles').innerText")
        assert f"{result.aep_gwh:,.2f}" in tiles and f"{result.lcoe_per_mwh:,.2f}" in tiles

        # The same checks do fail for a page that asks for another file.
        path.write_bytes(page.replace(b'src="data:', b'src="missing.svg" title="', 1))
        browser.open(path)
        assert browser.complaints and browser.evaluate(shown) != FIGURES


def test_names_are_drawn_as_they_are_written(page):
    assert ODD.encode() not in page
    for figure in ("map", "yields", "yaw"):
        assert {r"$\B$", "風車 & co", "=1+1"} <= drawn_text(page, figure)
    assert any(text.endswith(r"_$\B$") for text in drawn_text(page, "rose"))
    assert {"Substation", "Closed to cables", "Fixed turbine", "Depth (m)"} <= drawn_text(page, "map")


def test_an_infeasible_layout_and_a_coarse_rose_are_told_at_the_top():
    case = load_case("iea37-16")
    case = replace(case, layout=Layout([0, 100, 1500], [0, 0, 0], ("A", "B", "C")))
    result = assess(case)
    page = report_html(case, replace(result, aep_fine_gwh=0.95 * result.aep_gwh, finished=False))
    top = page.decode().partition("<section")[0]
    assert "turbine C is 200.000 m outside" in top and "turbines A and B are 100.000 m apart" in top
    assert "5.00 % lower" in top and "stopped before its end" in top
    assert "Breaks a constraint" in drawn_text(page, "map")


@pytest.mark.parametrize(("factor", "told"), [(1.0, True), (0.99, False)])
def test_a_run_that_gained_nothing_says_so(result, factor, told):
    run = replace(result, variables=("position",), initial_lcoe_per_mwh=result.lcoe_per_mwh / factor)
    assert ("no better design" in warnings(Subject(whole_case(), run, Provenance(), ()))) == told


def test_one_turbine_in_a_calm_has_a_report_without_the_chapters_that_it_lacks():
    case = farm_case([0], [0], speed=0.0)
    page = report_html(case, assess(case)).decode()
    assert re.findall('<section id="(.*?)"', page) == [
        "layout",
        "energy",
        "wind",
        "constraints",
        "inputs",
        "turbines",
    ]
    assert not re.search(r">\s*-?(nan|inf)\b", page)
