import pytest

from tests.windio_systems import BINS, TURBINE, load_system, noted, refusal
from wfopt_mdao import InputError, load_case
from wfopt_mdao.io.windio.nodes import load
from wfopt_mdao.io.yaml_file import read_yaml


def loaded(folder, text, **files):
    for name, content in {"top": text, **files}.items():
        (folder / f"{name}.yaml").write_text(content)
    return load(folder / "top.yaml", []).values


def test_scalars_are_those_of_yaml_1_2(tmp_path):
    values = loaded(
        tmp_path, "a: [1e3, 036, .5, 5., no, True, '7', ~, 2023-07-25]\nb: &b {c: 1}\nd: {<<: *b, e: 2}"
    )
    assert values["a"] == [1000.0, 36, 0.5, 5.0, "no", True, "7", None, "2023-07-25"]
    assert values["d"] == {"c": 1, "e": 2}


def test_an_include_is_relative_to_its_own_file(tmp_path):
    (tmp_path / "in").mkdir()
    files = {"in/a": "b: !include b.yaml", "in/b": "[1]", "b": "[2]"}
    assert loaded(tmp_path, "a: !include in\\a.yaml", **files) == {"a": {"b": [1]}}


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{k}: &a{k} [{f'*a{k - 1}, ' * 9}]\n" for k in range(1, 20))
FAN = {f"f{k}": f"- !include f{k + 1}.yaml\n" * 9 for k in range(15)} | {"f15": "1"}


@pytest.mark.parametrize(
    ("text", "files", "cause"),
    [
        ("a: !include b.yaml", {"b": "c: !include top.yaml"}, "top.yaml includes b.yaml includes top.yaml"),
        ("a: !include f0.yaml", {f"f{k}": f"!include f{k + 1}.yaml" for k in range(30)}, "in a chain"),
        ("a: !include f0.yaml", FAN, "values repeated"),
        (BOMB, {}, "values repeated"),
        ("a: " + "[" * 60, {}, "levels of nesting"),
        ("a: " + "[" * 100_000, {}, "nesting"),
        ("a: &a [*a]", {}, "inside what it repeats"),
        ("a: !!python/object/apply:print [hello]", {}, "the tag .*python.* is not read"),
        ("a: !include https://example.invalid/a.nc", {}, "only files on this machine"),
        ("a: !include run.py", {}, "only .yaml, .yml and .nc"),
        ("\na: !include gone.yaml", {}, r"top.yaml, line 2, column 4: there is no file .*gone.yaml"),
        ("a: 1\na: 2", {}, "line 2, column 1: the key 'a' is given twice"),
        ("a:\n\tb: 1", {}, "indent with spaces"),
        ("a: {k: 0,04}", {}, "a comma splits the number"),
        ("a: 1\n---\nb: 2", {}, "holds 2 YAML documents"),
        ("a: !include b.yaml", {"b": "c: [1\nd: 2"}, "b.yaml, line 2"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals(tmp_path, text, files, cause):
    with pytest.raises(InputError, match=cause):
        loaded(tmp_path, text, **files)


def test_a_file_that_is_not_netcdf_is_refused_only_if_it_is_needed(tmp_path):
    (tmp_path / "bad.nc").write_text("not netCDF at all")
    assert "bad.nc: is not netCDF" in refusal(tmp_path, resource="!include bad.nc")
    assert noted(load_system(tmp_path, simulation_output="!include bad.nc"), "not used: simulation_output")


def test_every_key_that_is_not_read_is_named(tmp_path):
    resource = BINS | {"LMO": 200, "turbulence_intensity": {"dims": [], "data": 0.1, "std": 0.01}}
    layouts = {"coordinates": {"x": [0, 560], "y": [0, 0], "z": [5, 9]}}
    case = load_system(tmp_path, resource=resource, roads=[1], layouts=layouts, turbines=TURBINE | {"TSR": 8})
    assert case.notes[1].split("not used: ")[1].split(", ") == [
        "site.energy_resource.wind_resource.turbulence_intensity.std",
        "site.energy_resource.wind_resource.LMO",
        "site.roads",
        "wind_farm.layouts.coordinates.z",
        "wind_farm.turbines.TSR",
    ]


def test_a_misspelt_key_is_refused(tmp_path):
    assert "did you mean 'exclusions'" in refusal(tmp_path, exclusion={"polygons": []})
    turbine = {key.replace("diameter", "diamter"): value for key, value in TURBINE.items()}
    assert "did you mean 'rotor_diameter'" in refusal(tmp_path, turbines=turbine)


def test_a_part_of_a_system_says_what_it_is(tmp_path):
    (tmp_path / "farm.yaml").write_text("name: a\nlayouts: []\nturbines: !include t.yaml\n")
    with pytest.raises(InputError, match="is only a windIO wind farm; name the wind energy system"):
        load_case(tmp_path / "farm.yaml")


def test_our_own_files_have_switches_and_numbers_for_keys(tmp_path):
    (path := tmp_path / "a.yaml").write_text(
        "a: [no, On, 1_000, 036, 1:30, !!float '2']\n\n4.5: {<<: {b: 1}}"
    )
    values = read_yaml(path, [])
    assert values == {"a": [False, True, 1000, 36, "1:30", 2], 4.5: {"b": 1}}
    assert values.lines == {"a": 1, "4.5": 3}
