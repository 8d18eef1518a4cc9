"""Files that others have published, as they are."""

from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.windio_systems import load_system, noted, refusal
from wfopt_mdao import InputError, load_case
from wfopt_mdao.flow.breakdown import energy_breakdown

IEA740 = Path(__file__).parents[4] / "shared/data/iea740"
EXAMPLES = Path(find_spec("windIO").origin).parent / "examples/plant"
needs_iea740 = pytest.mark.skipif(not IEA740.is_dir(), reason="the IEA 740-10 files are not at hand")


def started(folder, system, lines):
    (folder / "case.yaml").write_text(f"windio: {system}\n{lines}\n")
    return load_case(folder / "case.yaml")


@needs_iea740
@pytest.mark.parametrize(("plant", "gwh"), [("Irregular", 3429.63), ("Regular", 3385.51)])
def test_iea740_gives_the_published_aep(tmp_path, plant, gwh):
    case = started(
        tmp_path,
        IEA740 / f"ROWP_{plant}_System.yaml",
        "turbine: {outside_table: hold}\nwind: {interpolation: linear}",
    )
    assert energy_breakdown(case).net / 1e9 == pytest.approx(gwh, abs=0.005)
    assert noted(case, "not used: wind_farm.turbines.tilt")
    assert noted(case, "only with economics", "electrical_substations")


@needs_iea740
def test_iea740_gives_costs_its_depths_substation_and_cables(tmp_path):
    case = started(
        tmp_path, IEA740 / "ROWP_Regular_System.yaml", "economics: {}\noptimize: {objective: lcoe}"
    )
    cables = case.economics.collection
    assert cables.substations.tolist() == [[497620.7, 5730622.0]]
    assert (cables.capacities // 10e6).tolist() == [3, 5, 7]  # the file's turbines_supplied
    assert case.terrain.is_submerged and case.terrain.elevation.shape == (605, 568)


@pytest.mark.parametrize(
    "system", sorted((EXAMPLES / "wind_energy_system").glob("*.yaml")), ids=lambda p: p.stem
)
def test_each_example_system_runs_or_names_the_feature(system):
    if "timeseries" in system.name:
        with pytest.raises(InputError, match=r"turbulence_intensity: it is a fraction, but reaches 3\.15"):
            load_case(system)
        return
    energy = energy_breakdown(load_case(system))
    assert 0.7 < energy.net / energy.no_wake < 0.95


def test_the_refused_example_runs_once_a_case_mends_it(tmp_path):
    system = EXAMPLES / "wind_energy_system/flow_example_timeseries.yaml"
    case = started(tmp_path, system, "wind: {turbulence_intensity: 0.1}")
    assert case.wake.parameters == {"k": 0.1, "ceps": 0.23}
    for feature in ("STF2005", "SelfSimilarityDeficit2020", "z0", "n_x_grid_points", "model_outputs"):
        assert noted(case, feature)


@pytest.mark.parametrize(("study", "mwh"), [("1_2", 366941.57), ("3", 938573.63), ("4", 2851096.41)])
def test_task_37_in_windio_gives_the_published_aep(tmp_path, study, mwh):
    system = EXAMPLES / f"wind_energy_system/IEA37_case_study_{study}_wind_energy_system.yaml"
    case = started(tmp_path, system, "wake: {model: iea37}")
    assert energy_breakdown(case).net / 1e6 == pytest.approx(mwh, abs=0.01)


@pytest.mark.parametrize("name", ["UniformResource", "UniformWeibullResource"])
def test_netcdf_and_yaml_give_one_wind(tmp_path, name):
    import windIO

    folder = EXAMPLES / "plant_energy_resource"
    binary = load_system(tmp_path, resource=f"!include {folder / name}.nc").wind
    text = load_system(tmp_path, resource=windIO.load_yaml(folder / f"{name}.yaml")["wind_resource"]).wind
    for field in ("direction", "speed", "probability", "turbulence_intensity"):
        assert getattr(binary, field) == pytest.approx(getattr(text, field))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("WTResource", "for each wind_turbine is not modelled"), ("InflowMap_xz", "expected probability")],
)
def test_example_resources_that_are_not_modelled(tmp_path, name, cause):
    assert cause in refusal(tmp_path, resource=f"!include {EXAMPLES}/plant_energy_resource/{name}.nc")


def test_the_example_of_mixed_types(tmp_path):
    site = EXAMPLES / "plant_energy_site/IEA37_case_study_3_energy_site.yaml"
    farm = EXAMPLES / "plant_wind_farm/multiple_types.yaml"
    (tmp_path / "system.yaml").write_text(f"site: !include {site}\nwind_farm: !include {farm}\n")
    case = load_case(tmp_path / "system.yaml")
    assert case.layout.names[:2] == ("WT01", "WT02") and case.layout.x[0] == 10363.7833
    assert case.fleet.diameters[:7].tolist() == [240, 198, 198, 198, 198, 198, 240]
    assert noted(case, "no generator_efficiency", "16.0")
