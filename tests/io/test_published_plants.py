"""Turbines, registers, sites and terrain as they are published. Every sample is synthetic."""

import json

import netCDF4
import numpy as np
import pytest
import yaml

from tests.windio_systems import SYSTEM, TURBINE
from wfopt_mdao import InputError, load_case
from wfopt_mdao.cli.main import main
from wfopt_mdao.io.maps.utm import utm_degrees

pyproj = pytest.importorskip("pyproj")
SIZES = "diameter: 80, hub_height: 70, table: c.csv"
SITE = (
    "{crs: 'EPSG:32631', include: [[499900, 5999900], [500900, 5999900], [500900, 6000900], [499900, "
    "6000900]]}"
)
ON_SITE = {"layout.csv": "x,y\n500000,6000000\n500600,6000500\n"}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("ws,Power [kW],ct\n2,-5,0.8\n4,70,0.8\n10,1300,0.8\n25,2000,0.8\n\nNOTE: steady, at 1.225\n", ""),
        (
            "ws\tRotor aerodynamic power (W)\tRotor electrical power (W)\tRotor thrust coefficient "
            "(-)\n2\t0\t0\t0.8\n4\t1\t7e4\t0.8\n10\t1\t13e5\t0.8\n25\t1\t2e6\t0.8\n",
            "",
        ),
        ("turbine_type,2,4,7,10,25\nY/90,0,1,2,3,4\nX/80,0,7e4,,13e5,2e6\n", "name: X/80, ct: 0.8"),
        ("ws,Y,X\n2,0,0\n4,1,70\n10,2,1300\n25,3,2000\n", "name: X, ct: 0.8"),
        ("ws,P,ct\n2,0,0.8\n4,0.07,0.8\n10,1.3,0.8\n25,2,0.8\n", ""),
        ("ws,Power [-],ct\n2,0,0.8\n4,0.035,0.8\n10,0.65,0.8\n25,1,0.8\n", "rated_power_kw: 2000"),
    ],
)
def test_power_curves(load, text, keys):
    turbine = load({"c.csv": text}, turbine=f"{{{SIZES}, {keys}}}").turbine
    assert turbine.wind_speed.tolist() == [2, 4, 10, 25] and turbine.power == pytest.approx(
        [0, 7e4, 13e5, 2e6]
    )


def test_power_that_fits_no_unit_or_is_far_below_zero_is_refused(refusal):
    assert "gives no unit" in refusal({"c.csv": "ws,P,ct\n4,7,0.8\n10,130,0.8\n"}, turbine=f"{{{SIZES}}}")
    text = "ws,P (kW),ct\n4,70,0.8\n9,-900,0.8\n10,1300,0.8\n"
    assert "negative at 9 m/s" in refusal({"c.csv": text}, turbine=f"{{{SIZES}}}")


def test_a_wtg_file_uses_its_table_for_the_sites_density(load):
    tables = "".join(
        f'<PerformanceTable AirDensity="{density}"><DataPoint WindSpeed="4" PowerOutput="0" '
        f'ThrustCoEfficient="0.8"/>'
        f'<DataPoint WindSpeed="10" PowerOutput="{power}" ThrustCoEfficient="0.8"/></PerformanceTable>'
        for density, power in ((1.0, 1e6), (1.225, 1.3e6))
    )
    files = {"t.wtg": f'<WindTurbineGenerator RotorDiameter="80">{tables}</WindTurbineGenerator>'}
    turbine = load(
        files, turbine="{file: t.wtg, hub_height: 70}", wind="{file: wind.csv, air_density: 1.02}"
    ).turbine
    assert (turbine.air_density, turbine.rated_power) == (1, 1e6)


def test_a_windio_turbine_and_ards_spellings(load, tmp_path):
    assert load({"t.yaml": yaml.safe_dump(TURBINE)}, turbine="t.yaml").turbine.rated_power == 2e6
    series = {
        "time": [0, 1],
        "wind_speed": [7, 9],
        "wind_direction": [0, 90],
        "turbulence_intensity": {"data": [0.1, 0.2]},
    }
    site = SYSTEM["site"] | {"energy_resource": {"wind_resource": series}}
    plant = {"site": site, "wind_farm": {"layouts": SYSTEM["wind_farm"]["layouts"], "turbine": TURBINE}}
    for document in (plant, {"modeling_options": {"windIO_plant": plant}}):
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(document))
        case = load_case(tmp_path / "s.yaml")
        assert (case.turbine.diameter, case.wind.turbulence_intensity.tolist()) == (80, [0.1, 0.2])


FLORIS = """
farm: {layout_x: [0, 600], layout_y: [0, 50], turbine_type: [nrel_5MW]}
solver: {turbine_grid_points: 1}
flow_field: {wind_directions: [270, 260], wind_speeds: [8, 9], turbulence_intensities: [0.06, 0.08],
  reference_wind_height: -1, wind_shear: 0.12, air_density: 1.2}
wake:
  model_strings: {combination_model: fls, deflection_model: gauss, turbulence_model: crespo_hernandez,
  velocity_model: gauss}
  enable_secondary_steering: true
  wake_velocity_parameters: {gauss: {ka: 0.3}, jensen: {we: 0.07}}
  wake_turbulence_parameters: {crespo_hernandez: {constant: 0.4, ai: 0.7}}
"""


def test_a_floris_input_is_a_case(tmp_path):
    (path := tmp_path / "f.yaml").write_text(FLORIS)
    wake, wind = (case := load_case(path)).wake, case.wind
    assert (wake.model, wake.superposition, wake.parameters) == (
        "bastankhah2016",
        "ambient-linear",
        {"ka": 0.3},
    )
    assert wake.turbulence_parameters == {"constant": 0.4, "induction_exponent": 0.7}
    assert (wind.height, wind.shear, wind.air_density, wind.probability.tolist()) == (
        90,
        0.12,
        1.2,
        [0.5, 0.5],
    )
    assert any(note.startswith("not read: enable_secondary_steering") for note in case.notes)
    path.write_text(FLORIS.replace("velocity_model: gauss", "velocity_model: cc"))
    with pytest.raises(InputError, match="'cc' is not modelled"):
        load_case(path)
    (tmp_path / "case.yaml").write_text("floris: f.yaml\nwake: {model: jensen}\n")
    assert load_case(tmp_path).wake.model == "jensen"


@pytest.mark.parametrize(
    "text",
    [
        "case_id,t_model,t_hh,t_rd,xlong,ylat\n1,SX80,70,80,-3.2,54.1\n2,SX80,-9999,80,-3.19,54.1\n",
        "id,substation_id,name,longitude,latitude\nS,S,Hub,-3.1,54\nA,S,A,-3.2,54.1\nB,S,B,-3.19,54.1\n",
        "name,type,lon,lat\nA,WTG,-3.2,54.1\nB,WTG,-3.19,54.1\nS,Substation,-3.1,54\nM,met mast,-3,54\n",
        "name,lon,lat\nA,-3.2,54.1\nB,-3.19,54.1\nOSS-1,-3.1,54\n",
        "lat;lon\n54°06.000'N;3°12'W\n54° 06' 00″ N;003°11,4'W\n",
        "lat,lon\nN 54 06 00,W 3 12 00\n54.1N,-3:11:24\n",
    ],
)
def test_registers(load, text):
    layout = load({"layout.csv": text}).layout
    x, y = pyproj.Proj("EPSG:32630")([-3.2, -3.19], [54.1, 54.1])
    np.testing.assert_allclose([layout.x, layout.y], [x, y], rtol=0, atol=1e-3)


def test_registers_that_are_refused(refusal):
    assert "is not a number" in refusal({"layout.csv": "lat,lon\n3°12'W,54°06'N\n"})
    assert "is not a number" in refusal({"layout.csv": "lat,lon\n54°61'N,3°12'W\n"})
    assert "columns: {type: false}" in refusal({"layout.csv": "x,y,model\n0,0,V80\n500,0,V90\n"})


def collection(*features):
    items = [{"type": "Feature", "properties": each, "geometry": geometry} for each, geometry in features]
    return json.dumps({"type": "FeatureCollection", "features": items})


def square(west, size):
    corners = [[west, 0], [west + size, 0], [west + size, size], [west, size], [west, 0]]
    return {"type": "Polygon", "coordinates": [corners]}


def test_openstreetmap(load):
    tags = [{"power": "generator", "height:hub": "135 m", "rotor:diameter": "120"}, {"power": "substation"}]
    text = collection(*((each, {"type": "Point", "coordinates": [k, 54]}) for k, each in enumerate(tags, 3)))
    case = load({"o.geojson": text}, layout="{file: o.geojson}")
    assert case.layout.hub_heights.tolist() == [135] and any("rotors of 120 m" in note for note in case.notes)


@pytest.mark.parametrize(("name", "west"), [("No-go area", 2000), ("Pond", 100)])
def test_what_may_be_an_exclusion_is_not_included_by_default(refusal, name, west):
    text = collection(({"name": "Lease"}, square(0, 1000)), ({"name": name}, square(west, 200)))
    assert f"role: exclude, filter: {{name: '{name}'}}" in refusal({"s.json": text}, site="{file: s.json}")


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ("{circle: {center: [3.004, 54.15], radius: 50}}", "km from the site"),
        ("[[500100, 600010], [500200, 600010], [500200, 600020]]", "lost a digit"),
        ("[[500100,5, 6000100], [500200, 6000100], [500200, 6000200]]", "has 3 numbers"),
        ("[[500100,5, 6000100], [500200,5, 6000100], [500200,5, 6000200]]", "has 3 numbers"),
    ],
)
def test_an_exclusion_that_went_astray_is_refused(refusal, shape, message):
    assert message in refusal(ON_SITE, site=f"{SITE[:-1]}, exclude: [{shape}]}}")


def test_parcels_are_not_joined_unsaid(load, refusal):
    rows = [f"{x + 2000 * k},{y}" for k in (0, 1) for x, y in ((900, 900), (0, 900), (0, 0), (900, 0))]
    rows[4:] = ["2000,0", "2900,0", "2900,900", "2000,900"]
    for labels, message in (("AAAABBBB", "seems to part 2 polygons"), ("12341234", "counts anew")):
        files = {
            "s.csv": "x,y,Lot\n"
            + "".join(f"{row},{label}\n" for row, label in zip(rows, labels, strict=True))
        }
        assert message in refusal(files, site="{file: s.csv}")
    files = {"s.csv": "x,y,Lot\n" + "".join(f"{row},{k // 4}\n" for k, row in enumerate(rows))}
    assert load(files, site="{file: s.csv, columns: {polygon: Lot}}").site.area.area == 2 * 900**2


@pytest.mark.parametrize("has_extra", [True, False])
def test_the_danish_zones_are_in_metres(load, monkeypatch, has_extra):
    if not has_extra:
        monkeypatch.setattr("wfopt_mdao.io.maps.coordinates.find_spec", lambda name: None)
    site = "{crs: 'EPSG:4094', circle: {center: [400000, 1200000], radius: 900}}"
    assert load({"layout.csv": "x,y\n400000,1200000\n"}, site=site).site.crs == "EPSG:4094"


def test_setbacks_are_drawn_for_the_layout_that_is_judged(load, tmp_path, capsys):
    house = collection(({}, {"type": "Point", "coordinates": [500, 500]}))
    site = (
        "{include: [[0, 0], [999, 0], [999, 999], [0, 999]], layers: {file: h.json, role: exclude, "
        "setback: 1 tip}}"
    )
    load(
        {"h.json": house, "layout.csv": "x,y\n620,500\n", "tall.csv": "x,y,hub_height\n620,500,100\n"},
        site=site,
    )
    for flags, feasible in (([], True), (["--layout", str(tmp_path / "tall.csv")], False)):
        main(["aep", str(tmp_path), *flags, "--out", str(tmp_path / str(feasible))])
        assert json.loads((tmp_path / str(feasible) / "summary.json").read_text())["feasible"] is feasible


def test_a_result_is_also_written_in_longitude_and_latitude(load, tmp_path):
    load(ON_SITE, site=SITE)
    main(["aep", str(tmp_path), "--out", str(tmp_path / "out")])
    own, globe = (
        json.loads((tmp_path / "out" / f"layout{end}.geojson").read_text()) for end in ("", ".wgs84")
    )
    assert own["features"][0]["geometry"]["coordinates"] == [500000, 6000000] and "crs" not in globe
    expected = pyproj.Proj("EPSG:32631")(500000, 6000000, inverse=True)
    assert globe["features"][0]["geometry"]["coordinates"] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("code", [32601, 32631, 32755, 25832])
def test_our_own_way_from_utm_agrees_with_proj(code):
    points = np.random.default_rng(code).uniform([2e5, 1.5e6], [8e5, 8e6], (50, 2))
    expected = np.column_stack(pyproj.Proj(f"EPSG:{code}")(*points.T, inverse=True))
    np.testing.assert_allclose(utm_degrees(points, code), expected, rtol=0, atol=3e-8)


def slope(x, y):
    return 100 + 0.01 * (x - 5e5) + 0.02 * (y - 6e6)


@pytest.mark.parametrize("on_globe", [False, True])
@pytest.mark.parametrize("name", ["t.tif", "t.nc"])
def test_rasters_are_brought_to_the_sites_grid(load, tmp_path, name, on_globe):
    rasterio = pytest.importorskip("rasterio")
    west, north, step = (2.8, 54.3, 0.004) if on_globe else (490000, 6010000, 250)
    x, y = west + step * (np.arange(99) + 0.5), north - step * (np.arange(80) + 0.5)
    values = slope(*(pyproj.Proj("EPSG:32631")(*np.meshgrid(x, y)) if on_globe else np.meshgrid(x, y)))
    if name == "t.tif":
        about = {
            "crs": f"EPSG:{4326 if on_globe else 32631}",
            "transform": rasterio.Affine(step, 0, west, 0, -step, north),
        }
        with rasterio.open(
            tmp_path / name, "w", "GTiff", 99, 80, 1, dtype="float64", compress="lzw", **about
        ) as file:
            file.write(values, 1)
    else:
        with netCDF4.Dataset(tmp_path / name, "w") as file:
            axes = ("lat", "lon") if on_globe else ("y", "x")
            for axis, along in zip(axes, (y, x), strict=True):
                file.createDimension(axis, along.size)
                file.createVariable(axis, "f8", (axis,))[:] = along
            file.createVariable("elevation", "f8", axes)[:] = values
    terrain = load(ON_SITE, site=SITE, terrain=f"{{file: {name}}}").terrain
    x, y, z = terrain.samples
    assert terrain.is_grid and np.abs(z - slope(x, y)).max() < 0.01


def test_moorpys_bathymetry(load):
    text = "--- MoorPy Bathymetry Input File ---\nnGridX 3\nnGridY 2\n -9 500 900\n-9 1 2 3\n9 4 5 6\n"
    assert load({"b.txt": text}, terrain="{file: b.txt}").terrain.elevation.tolist() == [
        [-1, -2, -3],
        [-4, -5, -6],
    ]


def test_a_binary_file_is_named_for_what_it_is(refusal):
    assert "is NetCDF" in refusal({"layout.csv": b"CDF\x01" + bytes(99)})
    assert "damaged or incomplete gzip" in refusal({"layout.csv": b"\x1f\x8b\x08" + bytes(9)})
