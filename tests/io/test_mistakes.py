"""Slips that would give a wrong answer without a word, each beside its correct form."""

import json

import numpy as np
import pytest

from tests.windio_systems import data, load_system, noted
from tests.windio_systems import refusal as system_refusal

SECTORS = "direction,frequency,weibull_a,weibull_k\n0,1,{0}\n180,3,{0}\n"
SQUARE = [[-500, -500], [1500, -500], [1500, 500], [-500, 500], [-500, -500]]


def weibull(a, k):
    return {
        "wind_direction": [0, 180],
        "sector_probability": data([0.25, 0.75], "wind_direction"),
        "weibull_a": data(a),
        "weibull_k": data(k),
    }


def layer(corners, **properties):
    geometry = {"type": "Polygon", "coordinates": [corners]}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})


def test_weibull_a_and_k_swapped(refusal, tmp_path):
    assert "are the two swapped?" in refusal({"wind.csv": SECTORS.format("2.2,9")})
    assert "are the two swapped?" in system_refusal(tmp_path, resource=weibull(2.2, 9))


def test_windio_speeds_in_km_per_hour(tmp_path):
    assert noted(load_system(tmp_path, resource=weibull(36, 2)), "the mean speed is 32.0 m/s")
    assert not noted(load_system(tmp_path, resource=weibull(10, 2)), "mean speed")


def test_mean_speeds_by_sector(load):
    def rose(speeds):
        rows = "".join(f"{45 * k},{speed},0.125\n" for k, speed in enumerate(speeds))
        return load({"wind.csv": "direction,speed,frequency\n" + rows})

    assert noted(rose(range(5, 13)), "each direction has one speed")
    assert not noted(rose([9.8] * 8), "one speed")


@pytest.mark.parametrize(
    ("key", "slip", "right", "note"),
    [
        ("wind", "height: 10", "height: 10, shear: 0.1", "at 10 m are used at every hub; set wind.shear"),
        ("wind", "height: 10", "height: 70", "at 10 m are used at every hub"),
        ("wind", "speeds: [8, 9, 10]", "speeds: [4, 9, 14, 19, 24]", "below 7.5 and above 10.5 m/s"),
        ("constraints", "min_spacing: 160", "min_spacing: 8", "read as 160 rotor diameters"),
    ],
)
def test_a_doubtful_setting_is_noted(load, key, slip, right, note):
    files, start = {"wind.csv": SECTORS.format("9,2.2")}, "file: wind.csv, " * (key == "wind")
    assert noted(load(files, **{key: f"{{{start}{slip}}}"}), note)
    assert not load(files, **{key: f"{{{start}{right}}}"}).notes


def test_turbulence_may_be_in_percent(load):
    assert set(load(wind="{file: wind.csv, turbulence_intensity: 8%}").wind.turbulence_intensity) == {0.08}


def test_a_power_table_that_stops_at_rated_speed(load):
    files = {"turbine.csv": "wind_speed,power_kw,ct\n4,70,0.8\n10,1300,0.8\n14,2000,0.4\n"}
    assert noted(load(files), "turbine.csv ends at 14 m/s")
    held = "{diameter: 80, hub_height: 70, table: turbine.csv, outside_table: hold}"
    assert not noted(load(files, turbine=held), "ends at")


def test_a_radius_that_overrides_a_diameter(refusal):
    message = refusal(turbine="{file: nrel-5mw, diameter: 63}")
    assert "turbine.diameter" in message and "above the Betz limit" in message


def test_a_setback_under_another_name(load):
    site = "{file: site.geojson}"
    assert noted(load({"site.geojson": layer(SQUARE, Buffer_m=100)}, site=site), "not buffer_m")
    assert not noted(load({"site.geojson": layer(SQUARE, Buffer_m=100, setback=100)}, site=site), "buffer")


def test_a_filter_beside_the_sites_file(load, refusal):
    features = [
        json.loads(layer(SQUARE, name="lease")),
        json.loads(layer((2 * np.array(SQUARE)).tolist(), name="zone")),
    ]
    files = {"site.geojson": json.dumps({"type": "FeatureCollection", "features": features})}
    assert load(files, site="{file: site.geojson, filter: {name: lease}}").site.area.area == 2000 * 1000
    assert "the key 'file' is missing" in refusal(site=f"{{include: {SQUARE}, filter: {{name: lease}}}}")


def test_longitude_and_latitude_swapped(load, refusal):
    pytest.importorskip("pyproj")
    corners = [[8, 55], [8.1, 55], [8.1, 55.1], [8, 55.1], [8, 55]]
    rows, site = "8.02,55.02\n8.05,55.05\n", "{file: site.geojson}"
    files = {"site.geojson": layer(corners), "layout.csv": "lon,lat\n" + rows}
    assert load(files, site=site).count == 2
    for slip in ({"layout.csv": "lat,lon\n" + rows}, {"site.geojson": layer([c[::-1] for c in corners])}):
        assert "longitude and latitude are swapped" in refusal(files | slip, site=site)


def test_depths_read_as_elevations_under_offshore_costs(refusal):
    files = {"sea.xyz": "-900 -900 20\n900 -900 25\n0 900 30\n"}
    assert "add values: depth" in refusal(files, terrain="{file: sea.xyz}", economics="{}")


X, Y = np.meshgrid(np.arange(-500.0, 1501, 50), np.arange(-500.0, 501, 50))
DEPTH = 20 + X / 100 + Y / 1000


def test_a_fill_value_in_a_terrain(load):
    def sea(depth, keys=""):
        rows = "".join(f"{x},{y},{z}\n" for x, y, z in np.stack([X, Y, depth], axis=-1).reshape(-1, 3))
        site = f"{{include: {SQUARE}}}"
        return load({"sea.csv": "x,y,depth\n" + rows}, terrain=f"{{file: sea.csv{keys}}}", site=site)

    filled = np.where(np.abs(X - 500) < 210, 70, DEPTH)  # 9 of 41 columns
    assert noted(sea(filled), "22 % of the ground is at exactly a depth of 70 m", "terrain.no_data")
    assert not noted(sea(DEPTH), "no_data")
    assert noted(sea(DEPTH, ", no_data: -70"), "no value in the file is -70")
    mended = sea(filled, ", no_data: 70")
    assert not noted(mended, "no_data")
    assert np.sort(-mended.terrain.samples[2]) == pytest.approx(np.sort(DEPTH[filled != 70]))


def test_a_fill_value_in_a_windio_bathymetry(tmp_path):
    bathymetry = {
        "coordinates": {"x": X.ravel().tolist(), "y": Y.ravel().tolist()},
        "depth": np.where(np.abs(X - 500) < 210, 70, DEPTH).ravel().tolist(),
    }
    assert noted(load_system(tmp_path, bathymetry=bathymetry), "exactly a depth of 70 m")
    mended = load_system(tmp_path, "terrain: {no_data: 70}", bathymetry=bathymetry)
    assert mended.terrain.elevation.min() == -DEPTH.max()


@pytest.mark.parametrize(
    ("section", "remedy"),
    [
        ({"turbine": "{name: iea-10mw, hub_height: 130}"}, "write file: iea-10mw"),
        ({"wake": "{k:0.04}"}, "put a space after the colon in 'k:0.04'"),
        ({"site": "{include: [lease.geojson]}"}, "layers: [{file: lease.geojson, role: include}]"),
        ({"site": "{include: [{x: [0, 900, 0], y: [0, 0, 900]}]}"}, "write a polygon as [[x, y], ...]"),
        ({"site": "{file: outline.geojson}"}, "save it as a polygon"),
    ],
)
def test_a_refusal_says_what_to_write(refusal, section, remedy):
    outline = json.dumps({"type": "LineString", "coordinates": SQUARE})
    assert remedy in refusal({"outline.geojson": outline}, **section)
