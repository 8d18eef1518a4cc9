import pytest

from wfopt_mdao import InputError, load_case
from wfopt_mdao.plant.settings import Stage


def test_every_section_is_read(load):
    case = load(
        {"wind.csv": "direction,frequency,weibull_a,weibull_k\n0,1,9,2\n180,3,10,2\n"},
        format_version=1,
        name="Example",
        wind="{file: wind.csv, directions: 036, turbulence_intensity: 8e-2, height: 1e2, shear: 0.1}",
        layout="{count: 7}",
        wake="{model: bastankhah2014, k: 4e-2, superposition: rotor-linear}",
        constraints="{min_spacing: 3}",
        optimize="{variables: [position], objective: aep, search: false, stages: [{wec: 4, relax: 250}, {}]}",
    )
    assert (case.name, case.count, case.layout, case.min_spacing_m) == ("Example", 7, None, 240)
    assert len(case.wind) == 36 * 23  # whole speeds from cut-in to cut-out
    assert (case.wind.turbulence_intensity[0], case.wind.height, case.wind.shear) == (0.08, 100, 0.1)
    assert (case.wake.superposition, case.wake.parameters) == ("rotor-linear", {"k": 0.04})
    assert case.optimize.stages == (Stage(4, 250), Stage(1, 0))


def test_the_reference_height_stays_when_the_turbine_changes(load):
    case = load(turbine="{file: iea-15mw, hub_height: 160}", wind="{file: wind.csv, height: 70, shear: 0.1}")
    assert (case.turbine.hub_height, case.wind.height, case.min_spacing_m) == (160, 70, 480)


def test_a_turbine_in_its_own_file(load):
    files = {"v80.yaml": "diameter: 82\nhub_height: 70\ntable: turbine.csv\noutside_table: hold\n"}
    turbine = load(files, turbine="v80.yaml").turbine
    assert (turbine.diameter, turbine.power_curve(30)) == (82, 2e6)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"constraint": "{}"}, "line 4: unknown key 'constraint'; did you mean 'constraints'?"),
        ({"wind": "{file: wind.csv, direction: 36}"}, "line 2, wind: unknown key 'direction'; did you mean"),
        ({"wind": "{file: wind.csv, shear: 0.1}"}, "line 2, wind.shear: a shear needs the height"),
        ({"wind": "{file: wind.csv, turbulence_intensity: 6}"}, "line 2, wind.turbulence_intensity: turb"),
        ({"wind": "{file: breeze.csv}"}, "line 2, wind.file: there is no file"),
        ({"wind": "wind.csv"}, "line 2, wind: expected keys, as in {file: wind.csv}"),
        ({"layout": "{count: 2, count: 3}"}, "line 3, column 20: the key 'count' is given twice"),
        ({"layout": "{file: layout.csv, count: 3}"}, "line 3, layout.count: count is 3, but the file has 2"),
        ({"layout": "{count: 2.5}"}, "line 3, layout.count: count must be a whole number"),
        (
            {"turbine": "iea-15"},
            "line 1, turbine: unknown bundled turbine 'iea-15'; did you mean 'iea-15mw'?",
        ),
        (
            {"turbine": "{diameter: 80, table: turbine.csv}"},
            "line 1, turbine: the key 'hub_height' is missing",
        ),
        ({"wake": "{model: bastankah}"}, "line 4, wake.model: unknown wake model 'bastankah'; did you mean"),
        ({"wake": "{modle: iea37}"}, "line 4, wake.modle: unknown key 'modle'; did you mean 'model'?"),
        ({"wake": "{kk: 1}"}, "line 4, wake.kk: unknown bastankhah2014 parameter 'kk'"),
        (
            {"constraints": "{min_spacing: 2D}"},
            "line 4, constraints.min_spacing: min_spacing must be a number",
        ),
        ({"optimize": "{stages: [{wec: 0}]}"}, "line 4, optimize.stages.wec: wec must be at least 1"),
        ({"future": 1, "format_version": 2}, "line 5, format_version: has format_version 2, but"),
        ({"name": "!!python/name:os.getcwd"}, "line 4, column 7: the tag tag:yaml.org,2002:python"),
    ],
)
def test_a_bad_case_is_refused_with_its_place_and_cause(refusal, sections, message):
    assert f"case.yaml, {message}" in refusal(**sections)


def test_a_missing_case(tmp_path):
    with pytest.raises(InputError, match="did you mean 'horns-rev-1'"):
        load_case("horns-rev")
    with pytest.raises(InputError, match=r"none\.yaml: cannot be read"):
        load_case(tmp_path / "none.yaml")
