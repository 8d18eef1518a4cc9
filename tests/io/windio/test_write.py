import re
from dataclasses import asdict, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
import windIO
import yaml

from tests.windio_systems import load_system, noted
from wfopt_mdao import InputError, load_case
from wfopt_mdao.economics.cables.network import Network
from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.io.windio.write import windio_files
from wfopt_mdao.plant.cables import CableType, Collection
from wfopt_mdao.plant.climate.turbulence import TurbulenceTable
from wfopt_mdao.plant.economics import Economics, Finance
from wfopt_mdao.plant.fingerprint import fingerprint
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.losses import Losses
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.spacing import SpacingEllipse
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.wake import WakeSettings
from wfopt_mdao.plant.wind import WindResource

STORED = Path(__file__).parents[2] / "stored/windio-1/plant.windio.yaml"
RANDOM = np.random.default_rng(7)
AXIS = np.array([-500.0, 500, 1500])


@pytest.fixture
def case(tmp_path):
    return load_system(tmp_path)


def written(folder, case, result=None, validate=True):
    for name, contents in windio_files(case, result).items():
        (folder / name).write_bytes(contents)
    if validate:
        windIO.validate(folder / "plant.windio.yaml", "plant/wind_energy_system")
    return load_case(folder / "plant.windio.yaml")


def without_ours(path):
    """What another tool sees."""

    def stripped(value):
        if isinstance(value, dict):
            return {key: stripped(each) for key, each in value.items() if key != "wfopt_mdao"}
        return [stripped(each) for each in value] if isinstance(value, list) else value

    path.write_text(yaml.safe_dump(stripped(yaml.safe_load(path.read_bytes()))))
    return load_case(path)


def same_energy(one, other):
    return energy_breakdown(one).turbine_aep == pytest.approx(energy_breakdown(other).turbine_aep, rel=1e-12)


def everything(case):
    """A farm with all that windIO cannot say."""
    large = replace(case.turbine, name="1e3", diameter=100, interpolation="cubic", outside_table="hold")
    names, types = ("007", 'Ø "2": #', "no"), (case.turbine, large, case.turbine)
    layout = Layout([0, 400 + 1 / 3, 800], [1e-5, 20, 0], names, types, [70, 90, 81.5], [10, 0, 0], [1, 1, 0])
    catalogue = [CableType(95, 300, 206, 0.2, "thin"), CableType(240, 480, 287)]
    cables = Collection(
        [[300, 250], [700, 250]], voltage_kv=33, catalogue=catalogue, zones=[Disc(0, 200, 30)]
    )
    return replace(
        case,
        layout=layout,
        fixed={"Next door": Layout([-900], [0], turbines=(large,))},
        wind=replace(case.wind, height=60, shear=0.12, air_density=1.15),
        losses=Losses(availability=0.03),
        min_spacing=2.5,
        spacing_ellipse=SpacingEllipse(4, 250),
        terrain=Terrain(AXIS, AXIS, -20.0 - np.arange(9).reshape(3, 3), method="linear"),
        economics=Economics(finance=Finance(interest=0.05), collection=cables),
    )


def test_all_that_windio_cannot_say_comes_back(tmp_path, case):
    case = everything(case)
    again = written(tmp_path, case)
    assert same_energy(case, again) and again.fleet.names == case.fleet.names
    for part in ("wind", "site", "terrain", "losses", "min_spacing", "spacing_ellipse", "economics"):
        assert fingerprint(again)[part] == fingerprint(case)[part], part


def test_the_stored_file_still_opens(case):
    stored = load_case(STORED)
    assert same_energy(stored, everything(case)) and stored.economics.finance.interest == 0.05


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "new.yaml").write_bytes(
        STORED.read_bytes().replace(b"format_version: 1", b"format_version: 2")
    )
    with pytest.raises(InputError, match="has format_version 2, but this release reads up to 1"):
        load_case(tmp_path / "new.yaml")


def test_other_tools_see_task_37(tmp_path):
    again = written(tmp_path, load_case("iea37-16"))
    assert energy_breakdown(again).net / 1e6 == pytest.approx(366941.57, abs=0.01)
    seen = without_ours(tmp_path / "plant.windio.yaml")  # with the cubic curve as lines of 0.1 m/s
    assert energy_breakdown(seen).net / 1e6 == pytest.approx(366941.57, rel=3e-4)


def grid(**fields):
    shape = (3, 3, len(fields.get("heights", [0])), 4)
    values = {key: each * RANDOM.uniform(0.9, 1.1, shape) for key, each in fields.items() if key != "heights"}
    return ResourceGrid(AXIS, AXIS, [0, 90, 180, 270], heights=fields.get("heights"), **values)


def series(size, **options):
    return WindResource.from_series(RANDOM.uniform(0, 360, size), RANDOM.uniform(3, 20, size), **options)


CLIMATE = {"frequency": 1, "weibull_a": 9, "weibull_k": 2}
BY_SPEED = TurbulenceTable([0.2, 0.05], [4, 20])
WINDS = {
    "series": lambda: series(20, turbulence_intensity=RANDOM.uniform(0.05, 0.1, 20)),
    "long series": lambda: series(17_000, height=50, shear=0.1),
    "partly binned": lambda: series(20, speeds=[6, 8, 10]),
    "one condition": lambda: WindResource([270], [8], [1]),
    "profile grid": lambda: WindResource.from_grid(
        grid(heights=[50, 120], **CLIMATE), directions=8, height=75
    ),
    "level grid": lambda: WindResource.from_grid(
        grid(heights=[50], **CLIMATE), directions=12, shear=0.1, interpolation="nearest"
    ).with_turbulence(BY_SPEED),
    "speed-ups": lambda: series(20).with_grid(grid(speedup=1)),
}


@pytest.mark.parametrize("kind", WINDS)
def test_each_kind_of_wind_comes_back(tmp_path, case, kind):
    case = replace(case, wind=WINDS[kind]())
    again = written(tmp_path, case, validate=kind in ("series", "partly binned", "level grid", "long series"))
    assert (tmp_path / "plant.windio.wind.nc").exists() == (kind == "long series")
    for field in ("direction", "speed", "probability", "turbulence_intensity"):
        assert getattr(again.wind, field) == pytest.approx(getattr(case.wind, field), rel=1e-12)
    assert (again.wind.height, again.wind.shear) == (case.wind.height, case.wind.shear)
    if case.wind.grid:
        assert fingerprint(again)["wind"] == fingerprint(case)["wind"]


def test_large_hills_go_to_netcdf_and_no_site_stays_none(tmp_path, case):
    axis = np.linspace(-500, 1500, 230)
    case = replace(case, site=None, terrain=Terrain(axis, axis, RANDOM.uniform(0, 9, (230, 230))))
    again = written(tmp_path, case)
    assert again.site is None and np.array_equal(again.terrain.elevation, case.terrain.elevation)
    assert (tmp_path / "plant.windio.terrain.nc").exists()


def test_an_island_in_a_hole_stays_legal(tmp_path, case):
    ring = shapely.box(-500, -500, 1500, 500).difference(shapely.box(100, -300, 900, 300))
    site = Site(
        [ring, shapely.box(400, -50, 700, 50)], [Disc(0, 400, 50), Disc(1200, 0, 80)], crs="EPSG:32631"
    )
    again = written(tmp_path, replace(case, site=site)).site
    assert again.area.symmetric_difference(site.area).area < 1e-6 and again.crs == "EPSG:32631"


@pytest.mark.parametrize(
    ("wake", "standard"),
    [
        (WakeSettings("jensen", "rotor-linear", {"k": "turbulence"}, "frandsen", deflection="jimenez"), True),
        (WakeSettings("bastankhah2016", "max", {"ka": 0.3}, turbulence_parameters={"constant": 0.6}), True),
        (WakeSettings("supergaussian", "product", {"a_s": 0.2}), True),
        (WakeSettings("turbopark"), True),
        (WakeSettings("larsen", turbulence="danish", rotor_average="disc-7", yaw_thrust="projected"), False),
    ],
    ids=lambda each: getattr(each, "model", ""),
)
def test_wake_settings_come_back(tmp_path, case, wake, standard):
    assert asdict(written(tmp_path, replace(case, wake=wake)).wake) == asdict(wake)
    if standard:
        assert vars(Physics(without_ours(tmp_path / "plant.windio.yaml").wake)) == vars(Physics(wake))


def test_an_edit_of_the_standard_keys_wins(tmp_path, case):
    written(tmp_path, case, validate=False)
    path = tmp_path / "plant.windio.yaml"
    text = path.read_text()
    assert "k_a: 0.0" in text  # FOXES and WIFA take k_b for the constant
    path.write_text(text := text.replace("k_b: 0.05", "k_b: 0.2"))
    assert (edited := load_case(path)).wake.parameters == {"k": 0.2} and noted(edited, "wake is ignored")
    earlier = re.sub(r"k_a: 0\.0\b", "k_a: 0.2", text.replace("k_b: 0.2", "k_b: 0.0"))
    path.write_text(re.sub(r" *turbulence_factor: k_a\n", "", earlier))
    assert load_case(path).wake.parameters == {"k": 0.2}


def test_a_result_gives_the_layout_the_cables_and_a_note_of_its_yaw(tmp_path, case):
    cables = Collection([[0, 200], [500, 200]])
    case = replace(case, economics=Economics(depth=30, collection=cables))
    nodes, none = np.array([[10, 0], [500, 30], [0, 250], [500, 250]]), np.empty(0, int)
    network = Network(
        cables, nodes, np.array([1, 3]), np.ones(2), np.array([0, 4]), none, none, np.empty((0, 2))
    )
    result = SimpleNamespace(
        layout=Layout([10, 500], [0, 30]), yaw=np.zeros((2, 6)), appraisal=SimpleNamespace(network=network)
    )
    again = written(tmp_path, case, result)
    assert again.layout.x.tolist() == [10, 500] and noted(again, "yaw schedule")
    assert again.economics.collection.substations.tolist() == [[0, 250], [500, 250]]
    farm = windIO.load_yaml(tmp_path / "plant.windio.yaml")["wind_farm"]
    assert farm["electrical_collection_array"]["edges"] == [[0, 1, 0], [1, -1, 4]]
