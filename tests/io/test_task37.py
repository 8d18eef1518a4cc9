from pathlib import Path

import pytest

from wfopt_mdao import InputError, load_case
from wfopt_mdao.flow.breakdown import energy_breakdown

DATA = Path(__file__).parents[3] / "shared/data/iea37"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="Task 37's files are not at hand")
# Synthetic, in the form of case studies 3 and 4.
FILES = {
    "farm.yaml": """definitions:
  wind_plant: {properties: {turbine: {items: [{$ref: t.yaml}]}}}
  position: {units: m, items: [[0, 0], [0, 900]]}
  plant_energy:
    properties:
      wake_model: {items: [{$ref: mine.py}]}
      wind_resource: {properties: {items: [{$ref: rose.yaml}]}}
""",
    "t.yaml": """definitions:
  wind_turbine: {rated_power: {units: W, maximum: 2000000}}
  rotor: {radius: {units: m, default: 50}, tilt: {default: 5}}
  hub: {height: {default: 80}}
  operating_mode:
    {cut_in_wind_speed: {default: 4}, rated_wind_speed: {default: 12}, cut_out_wind_speed: {default: 25}}
""",
    "rose.yaml": """definitions:
  wind_inflow:
    properties:
      direction: {units: deg, bins: [90, 270], frequency: [0.25, 0.75]}
      speed: {bins: [8, 12], frequency: [[1, 0], [0.5, 0.5]]}
""",
    "parcels.yaml": "boundaries: {A: [[0, 0], [1000, 0], [0, 1000]]}",
    "case.yaml": "iea37: farm.yaml\nsite: {file: parcels.yaml}",
}


def synthetic(folder, name="farm.yaml", old="", new=""):
    for each, text in FILES.items():
        (folder / each).write_text(text.replace(old, new))
    return load_case(folder / name)


def test_a_layout_with_its_turbine_and_rose(tmp_path):
    case = synthetic(tmp_path)
    assert energy_breakdown(case).net == pytest.approx(2 * 8760 * 2e6 * (0.625 / 8 + 0.375))
    notes = "\n".join(case.notes)
    assert "names no site" in notes and "not mine.py" in notes and "not used: definitions.rotor.tilt" in notes
    assert synthetic(tmp_path, "case.yaml").site.area.area == 500_000


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("units: W", "units: kW", "rated_power.units: expected W, not 'kW'"),
        ("$ref: t.yaml", "$ref: gone.yaml", "there is no file gone.yaml"),
        ("[[1, 0], [0.5, 0.5]]", "[1, 0]", "expected 2 values for each of 2 directions"),
        ("[[0, 0], [0, 900]]", "[0, 900]", r"a list of \[x, y\]"),
    ],
)
def test_refusals(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        synthetic(tmp_path, old=old, new=new)


@needs_data
@pytest.mark.parametrize(
    ("file", "bundled", "mwh"),
    [
        ("cs1/iea37-ex16.yaml", "iea37-16", 366941.57),
        ("cs1/iea37-ex36.yaml", "iea37-36", 737883.10),
        ("cs1/iea37-ex64.yaml", "iea37-64", 1294974.30),
        ("cs34/iea37-ex-opt3.yaml", "iea37-cs3", 938573.63),
        ("cs34/published/debo.yaml", "iea37-cs4", 2913220.60),
    ],
)
def test_published_figures_and_sites(file, bundled, mwh):
    case = load_case(DATA / file)
    assert energy_breakdown(case).net / 1e6 == pytest.approx(mwh, abs=0.01)
    assert case.site.area.equals(load_case(bundled).site.area)


@needs_data
def test_every_published_layout_loads():
    counts = [load_case(path).count for path in DATA.glob("*/published/*.yaml")]
    assert len(counts) == 45 and set(counts) == {16, 36, 64, 81}
