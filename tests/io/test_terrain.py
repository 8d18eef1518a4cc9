"""The terrain section, with each kind of file holding z = 100 + x / 10 + y / 100."""

import struct

import numpy as np
import pytest

from wfopt_mdao.geometry.regions.limits import legal_region
from wfopt_mdao.geometry.terrain import surface_of

X, Y = np.array([-100.0, 300, 700]), np.array([-200.0, 200])
Z = 100 + X / 10 + Y[:, None] / 100
ROWS = [(x, y, Z[j, i]) for j, y in enumerate(Y) for i, x in enumerate(X)]
SITE = "{include: [[[0, -100], [600, -100], [600, 100], [0, 100]]]}"
ESRI = "ncols 3\nnrows 2\nxllcorner -300\nyllcorner -400\ncellsize 400\nNODATA_value -9999\n"
ESRI += "92 132 172\n88 128 168\n"


def table(header, separator=",", sign=1):
    return header + "".join(f"{x}{separator}{y}{separator}{sign * z}\n" for x, y, z in ROWS)


FILES = {
    "table.csv": table("easting,northing,elevation (m)\n"),
    "bare.xyz": table("", " "),
    "esri.asc": ESRI,
    "centres.asc": ESRI.replace("xllcorner -300", "XLLCENTER -100").replace(
        "yllcorner -400", "YLLCENTER -200"
    ),
    "padded.asc": ESRI.replace("\n", " \n"),
    "text.grd": "DSAA\n3 2\n-100 700\n-200 200\n88 172\n88 128 168\n\n92 132\n172\n",
    "six.grd": b"DSBB"
    + struct.pack("<2h6d", 3, 2, -100, 700, -200, 200, 88, 172)
    + Z.astype("<f4").tobytes(),
    "seven.grd": struct.pack("<4s2i4s3i", b"DSRB", 4, 2, b"GRID", 72, 2, 3)
    + struct.pack("<8d4si", -100, -200, 400, 400, 88, 172, 0, 1.70141e38, b"DATA", 48)
    + Z.astype("<f8").tobytes(),
}


def elevation(case, x=250.0, y=50.0):
    return surface_of(case.terrain).evaluate(x, y)[0]


@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file_gives_the_same_ground(load, name):
    assert elevation(load(FILES, terrain=f"{{file: {name}}}")) == pytest.approx(125.5)


@pytest.mark.parametrize(
    ("text", "option"),
    [(table("x,y,depth\n"), ""), (table("x,y,depth\n", sign=-1), ""), (ESRI, ", values: depth")],
)
def test_depth_is_negative_elevation(load, text, option):
    assert elevation(load({"bed.txt": text}, terrain=f"{{file: bed.txt{option}}}")) == pytest.approx(-125.5)


def test_longitude_and_latitude_come_into_the_sites_system(load):
    pytest.importorskip("pyproj")
    # In UTM zone 31, the equator meets 3° east at (500000, 0), and 0.01° east of that is 1,112.75 m.
    files = {"t.csv": "lon,lat,depth\n2.99,-0.01,10\n3.01,-0.01,30\n3.01,0.01,30\n2.99,0.01,10\n"}
    site = "{crs: 'EPSG:32631', circle: {center: [500000, 0], radius: 500}}"
    case = load(files, terrain="{file: t.csv}", site=site, layout="{count: 2}")
    assert elevation(case, 500_000 + 1112.75 / 2, 0) == pytest.approx(-25, abs=1e-3)


@pytest.mark.parametrize(
    ("limits", "legal"),
    [
        ("max_elevation: 130", [True, True, False]),
        ("min_elevation: 115", [False, True, True]),
        ("exclude_elevations: [[115, 130]]", [True, False, True]),
        ("values: depth, min_depth: 115, max_depth: 130", [False, True, False]),
        ("max_slope: 6", [True, True, True]),
    ],
)
def test_limits_become_boundaries(load, limits, legal):
    site = load(FILES, terrain=f"{{file: esri.asc, {limits}}}", site=SITE).site
    assert legal_region(site).contains(np.array([149.0, 299, 301]), np.zeros(3)).tolist() == legal
    assert site.area.area == pytest.approx(200 * (np.array([150, 150, 300]) @ legal), rel=0.01)


def test_a_plateau_exactly_at_the_limit_is_legal(load):
    files = {"bed.csv": "x,y,depth\n" + "".join(f"{x},{y},40\n" for x, y, _ in ROWS)}
    assert load(files, terrain="{file: bed.csv, max_depth: 40}", site=SITE).site.area.area == 120_000


@pytest.mark.parametrize(
    ("text", "option", "cause"),
    [
        (ESRI, "max_slope: 5.7", "max_slope 5.7 rules out all of it"),
        (ESRI, "max_depth: 40", "add values: depth"),
        (ESRI, "max_elevaton: 40", "did you mean 'max_elevation'"),
        (ESRI, "exclude_elevations: [130, 210]", "a list of bands"),
        (ESRI.replace("132", "-9999"), "", "33.3 % of the site"),
        (ESRI.replace(" 168", ""), "", "3 columns by 2 rows, but 5 values"),
        (ESRI.replace("128", "n/a"), "", "line 8: 'n/a' is not a number"),
        (ESRI.replace("cellsize 400\n", ""), "", "has no cellsize"),
        (FILES["seven.grd"][:-8], "", "damaged or incomplete"),
        ("3.1 51.1 20\n3.2 51.1 20\n3.1 51.2 22\n", "", "add crs: EPSG:4326"),
        ("0 0 5\n900 0 5\n0 900\n", "", "line 3: expected x, y and z"),
    ],
)
def test_bad_terrain_is_refused(refusal, text, option, cause):
    assert cause in refusal({"t.txt": text}, terrain=f"{{file: t.txt, {option}}}", site=SITE)


def test_a_turbine_beyond_the_data_is_refused(refusal):
    files = FILES | {"layout.csv": "name,x,y\nA,0,0\nB,950,0\n"}
    assert "turbine B, at (950, 0), has no terrain data" in refusal(files, terrain="{file: esri.asc}")
