import numpy as np
import pytest

from wfopt_mdao.io.layouts import read_layout
from wfopt_mdao.io.yaw_table import read_yaw_table, write_yaw_table

CLEAN = "name,x,y\nÅ1,423974.5,6151447\nB2,424042,6150891.25\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n,,,,\n"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Turbine x and y positions\n\n" + CLEAN + "# the end\n",
        "# " + CLEAN,
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("4.5", "４．５"),
        CLEAN.replace("name,x,y", "Turbine ID,Easting [m],NORTHING (m)"),
        CLEAN.replace("name,x,y", "name,x,y\n,m,m"),
        'name,x,y\nÅ1,"423,974.5","6,151,447"\nB2,"424,042","6,150,891.25"\n',
        "name;x;y\nÅ1;423.974,5;6.151.447\nB2;424.042;6 150 891,25\n",
        "y_km,x_km,name\n6151.447,423.9745,Å1\n6150.89125,424.042,B2\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(load, content):
    layout = load({"layout.csv": content}).layout
    np.testing.assert_allclose([layout.x, layout.y], [[423974.5, 424042], [6151447, 6150891.25]], rtol=1e-15)
    assert layout.names == ("Å1", "B2")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("layout.csv", "", ": is empty"),
        ("layout.csv", "x,y\n", ", line 1: no rows"),
        ("layout.csv", "0,0\n500,0\n", ", line 1: no header"),
        ("layout.csv", "x,z\n0,0\n", ", line 1: no column 'y'"),
        ("layout.csv", "x,y\n0,0\n\n5oo,0\n", ", line 4, column x: '5oo' is not a number"),
        ("layout.csv", "x,y\n0,0\n500,nan\n", ", line 3, column y: 'nan' is not a number"),
        ("layout.csv", "x,y\n0,0\n500\n", ", line 3, column y: the cell is empty"),
        ("layout.csv", "x,y\n0,5,500,5\n", ", line 2: 4 cells stand under 2 headers"),
        ("layout.csv", "x;y\n0;0\n1.234;0\n", ", line 3, column x: '1.234' may be a decimal or thousands"),
        ("layout.csv", "x;y\n0,5;0\n500.5;0\n", ", line 2, column x: '0,5' and '500.5'"),
        ("layout.csv", "x,easting,y\n0,0,0\n", ", line 1: both 'x' and 'easting'"),
        ("layout.csv", 'x,y,name\n0,0,"A\n500,0,B\n', ", line 2: a quote is never closed"),
        ("layout.csv", "lon,lat\n4.1,152.6\n", ", line 2, column latitude: the value must be at most 90"),
        ("layout.csv", "x,y\n4.1,52.6\n4.2,52.7\n", ": coordinates such as (4.1, 52.6) look like longitude"),
        ("layout.csv", "x,y,name\n0,0,A\n500,0,B\n0,0,C\n", ": turbines A and C stand on one spot"),
        ("layout.csv", "name,x,y\nA,0,9\nB,500,9\nTotal,500,18\n", ", line 4: the last row is a summary"),
        ("layout.csv", b"PK\x03\x04", ": is a workbook"),
        ("turbine.csv", "ws,power,ct\n4,1,1\n", ", column power: the header gives no unit"),
        ("turbine.csv", "ws,power (hp),ct\n4,1,1\n", ", line 1, column power (hp): unknown unit 'hp'"),
        ("turbine.csv", "ws,power_kw,ct\n4,0,1\n12,2e6,1\n", ", column power_kw: the power coefficient"),
        ("turbine.csv", "ws,power_kw,ct\n4,0,1\n12,2,1\n", ", column power_kw: the power coefficient"),
        ("wind.csv", "direction,speed,probability\n0,8,-1\n", ", line 2, column probability: the value must"),
        ("wind.csv", "direction,speed,probabilty\n0,8,1\n", ", line 1: no column 'probability' (is it"),
    ],
)
def test_a_bad_table_is_refused_with_its_place_and_cause(refusal, name, content, message):
    assert name + message in refusal({name: content})


def test_units_compass_points_and_percent_signs(load):
    case = load(
        {
            "turbine.csv": "WS [m/s];Power (MW);Ct [-]\n25;2;0,05\n4;0,0666;0,8\n",
            "wind.csv": "Wind direction,Speed (km/h),Frequency\nN,36,25%\nWSW,72,50 %\n",
        }
    )
    assert case.turbine.power.tolist() == pytest.approx([66600, 2e6])
    assert case.wind.direction.tolist() == [0, 247.5]
    assert case.wind.speed.tolist() == pytest.approx([10, 20])
    assert case.wind.probability.tolist() == [0.25, 0.5]


def test_gaps_in_a_series_are_dropped_and_counted(load):
    rows = "time,direction,speed,temp\n1,10,8,3\n2,,9,3\n3,20,NaN,3\n4,30,-999,3\n5,#N/A,7,3\n6,360,6,\n"
    case = load({"wind.csv": rows})
    assert case.wind.direction.tolist() == [10, 0]
    assert case.wind.probability.tolist() == [0.5, 0.5]
    assert any("dropped 4 of 6" in note for note in case.notes)
    assert "wind.csv: columns not used: temp" in case.notes


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("layout.csv", "x\ty\n0\t0\n1.200\t560\n", "line 3, column x: '1.200' may be a decimal or thousands"),
        ("layout.csv", "x [°],y [°]\n4,52\n", "unknown unit 'deg'"),
        ("layout.csv", "x,y\n4.1°,52.6°\n", "line 2, column x: '4.1°' is not a number"),
        ("layout.csv", "x,y\n1.5 km,0\n3,0\n", "line 3, column x: '3' has no unit, but '1.5 km' has"),
        ("layout.csv", 'x,y,name\n0,0,"A\n500,0,B\n900,0,"C\n', "line 2: a quote runs on into the next rows"),
        ("layout.csv", "name;x;y\nA;0;9\nB;500;9\nSumme;500;18\n", "line 4: the last row is a summary"),
        ("layout.csv", "x,y\nm,m\n0,0\nx,y\nft,ft\n900,0\n", "line 5: these units differ"),
        ("layout.csv", "name,x,y\nA,-,-\nB,0,0\n", "line 2, column x: '-' is not a number"),
        ("layout.csv", "Old\nx,y\n0,0\n\nNew\nx,y\n500,0\n", "2 titled blocks ('Old', 'New'), where one"),
        ("wind.csv", "dir,ws,f\n0,8,25%\n90,8,0.5\n", "line 3, column probability: '0.5' has no unit"),
        ("wind.csv", "dir,ws,f\nN,8,0.5\nO,8,0.5\n", "line 3, column direction: 'O' may mean east or west"),
        ("wind.csv", "dir,mean speed,f\n0,8,1\n", "among the headers 'dir', 'mean speed', 'f'"),
    ],
)
def test_what_is_ambiguous_is_refused(refusal, name, content, message):
    assert message in refusal({name: content})


@pytest.mark.parametrize(
    ("content", "x", "note"),
    [
        ('x,y\n423.974,"6.151.447,5"\n424.974,"6.151.447"\n', [423974, 424974], None),
        ("x,y\n1.5 km,0\n2000 m,0\n", [1500, 2000], None),
        ("Export\nx,y\n0,0\nExport\nx,y\n500,0\nx,y\n900,0\n", [0, 500, 900], None),
        ("name,x,y\n#A-1,0,0\nA-2,500,0\n# A-3,900,0\n", [0, 500], "'#A-1' is read as a name"),
        ("x,y\n423974,6.15E+06\n424974,6.15E+06\n", [423974, 424974], "y such as 6.15E+06 has lost digits"),
        ("x,y\n0,0\n0.56,0\n1.12,0\n", [0, 0.56, 1.12], "all turbines stand within 1.12 m; if in km"),
    ],
)
def test_layouts_that_invite_a_misread(load, content, x, note):
    case = load({"layout.csv": content})
    assert case.layout.x.tolist() == x
    found = [each for each in case.notes if each.startswith("layout.csv")]
    assert note in " ".join(found) if note else not found


@pytest.mark.parametrize("points", ["NO O ZW W", "NO O SW W", "NE E SO O", "NØ Ø SV V"])
def test_compass_points_in_other_languages(load, points):
    rows = "".join(f"{point}\t8.125\t25%\n" for point in points.split())
    wind = load({"wind.csv": "dir\tws\tf\n" + rows}).wind
    assert (wind.direction.tolist(), wind.speed[0]) == ([45, 90, 225, 270], 8.125)


def test_a_block_is_picked_by_its_title(load):
    blocks = "Farm\nOld\nUTM 31\nx,y\n0,0\n\nNew plan\nUTM 31\nx,y\n500,0\n900,0\n"
    assert load({"layout.csv": blocks}, layout="{file: layout.csv#Old}").layout.x.tolist() == [0]
    assert load({"layout.csv": blocks}, layout="{file: layout.csv#new plan}").layout.x.tolist() == [500, 900]


def test_another_layout_with_x_and_y_swapped_is_refused(load, tmp_path):
    case = load(site="{circle: {center: [424000, 6151000], radius: 900}}", layout="{count: 2}")
    (path := tmp_path / "other.csv").write_text(CLEAN.replace("x,y", "y,x"), encoding="utf-8")
    with pytest.raises(ValueError, match=r"other\.csv: x and y are swapped against the site"):
        read_layout(path, case)


def test_names_that_look_like_formulas_survive_a_round_trip(load, tmp_path):
    case = load({"layout.csv": "name,x,y\n'=A1,0,0\n-2,500,0\n"})
    assert case.layout.names == ("=A1", "-2")
    write_yaw_table(path := tmp_path / "yaw.csv", case, [[1, 2], [3, 4]])
    assert path.read_text().startswith("direction,speed,'=A1,'-2\n")
    assert read_yaw_table(path, case).tolist() == [[1, 2], [3, 4]]


def test_a_yaw_table_as_a_person_keeps_it(load, tmp_path):
    case = load({"layout.csv": "name,x,y\nT1,0,0\n2,500,0\n"})
    (path := tmp_path / "yaw.csv").write_text("WD;WS [m/s];2;t1 [deg]\nW;10,5;4;2\nN;8;3;1\n")
    assert read_yaw_table(path, case).tolist() == [[1, 2], [3, 4]]


def test_our_own_output_reads_back_exactly(load, tmp_path):
    path = tmp_path / "result.csv"
    path.write_text('x,y,name,aep_gwh\n0.30000000000000004,1e-07,"B, 2",9.1\n1.234,600.0,#1,9.2\n')
    layout = read_layout(path, load())
    assert (layout.x.tolist(), layout.y.tolist()) == ([0.1 + 0.2, 1.234], [1e-7, 600])
    assert layout.names == ("B, 2", "#1")


def test_the_cases_own_layout_with_x_and_y_swapped_is_refused(refusal):
    site = "{circle: {center: [424000, 6151000], radius: 900}}"
    assert "layout: x and y are swapped" in refusal({"layout.csv": CLEAN.replace("x,y", "y,x")}, site=site)
