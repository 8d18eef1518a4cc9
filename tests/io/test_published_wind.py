"""Wind as loggers, agencies and reanalyses publish it. Every sample is synthetic."""

import gzip

import netCDF4
import numpy as np
import pytest

from tests.io.conftest import FILES
from wfopt_mdao import WindResource

AT_6E_54N = {"layout.csv": "x,y\n696600,5987700\n697200,5987700\n"}
IN_UTM = "{file: layout.csv, crs: 'EPSG:32631'}"
# Each holds 8 m/s from 270° at 100 m, and then 5 m/s from 180°.
SERIES = {
    "toa5.dat": '"TOA5","m","CR1000"\n"TIMESTAMP","RECORD","WS100m_Avg","WS100m_Std","WD97m"\n'
    '"TS","RN","Metres/Second","Metres/Second","Deg"\n"","","Avg","Std","WVc"\n'
    '"2021-03-01 00:00:00",0,8,1,270\n"2021-03-01 00:10:00",1,5,1,180\n',
    "nrg.txt": "SymphoniePRO\n"
    + "Channel:\t1\nUnits:\tm/s\n" * 150
    + "Data\nTimestamp\tCh1_Anem_100.00m_W_Avg_m/s\t"
    "Ch1_Anem_100.00m_W_SD_m/s\tCh1_Anem_100.00m_W_Gust_m/s\t"
    "Ch13_Vane_97.00m_N_Avg_Deg\tCh13_Vane_97.00m_N_GustDir_Deg\n"
    "2021-03-01 00:00:00\t8\t1\t9\t270\t1\n2021-03-01 00:10:00\t5\t1\t9\t180\t1\n",
    "windographer.txt": "Calm threshold = 0 m/s\n\nDate/Time\tSpeed 100 m A [km/h]\tSpeed 100 m A SD [km/h]\t"
    "Speed 60 m [km/h]\tDirection 98 m [°]\n2021-03-01 00:00\t28.8\t1\t2\t270\n2021-03-01 "
    "00:10\t18\t1\t2\t180\n",
    "windpro.txt": "TimeStamp\tMeanWindSpeedUID_100.0m|Mean wind speed|L-1.00|U75.00\t"
    "DirectionUID_100.0m|Wind direction|L0.00|U360.00\tDataStatus_MeanWindSpeedUID_100.0m\n"
    "\t[m/s]\t[Degrees]\t\n2021-03-01 00:00\t8\t270\t0\n2021-03-01 00:10\t5\t180\t0\n",
    "vortex.txt": "Lat=48.1  Lon=3.2  Hub-Height=100  Timezone=01.0\n\n"
    "YYYYMMDD HHMM  M(m/s) D(deg)  T(C)  De(k/m3)\n20210301 0000 8 270 9 1.2\n20210301 0100 5 180 9 1.2\n",
    "sam.srw": "1,town,XX,land,2021,41.5,-99.5,600,1,2\nSynthetic\nSpeed,Direction,Speed,Direction\n"
    "m/s,Degrees,m/s,Degrees\n50,50,100,100\n1,1,8,270\n1,1,5,180\n",
    "era5.csv": "valid_time,u10,v10,u100,v100,latitude,longitude\n"
    "2021-03-01 00:00,1,1,8,0,54,6\n2021-03-01 01:00,1,1,0,5,54,6\n",
    "power.csv": "-BEGIN HEADER-\nWS100M Wind Speed (m/s)\n-END HEADER-\n"
    "YEAR,MO,DY,HR,WS100M,WD100M\n2021,3,1,0,8,270\n2021,3,1,1,5,180\n",
    "index.csv": ",ws_100m,wd\n2021-03-01 00:00,8,270\n2021-03-01 01:00,5,180\n",
    "scada.csv": "#\n# Date and time,Wind speed 100 m (m/s),Wind direction (°),P\n"
    "2021-03-01 00:00,8,270,900\n2021-03-01 01:00,5,180,9\n",
}


def conditions(wind):
    return np.column_stack([wind.direction, wind.speed]).round(6).tolist()


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("name", SERIES)
def test_a_series_gives_its_wind_at_the_height_in_its_header(load, name, packed):
    files = {f"{name}.gz": gzip.compress(SERIES[name].encode())} if packed else {name: SERIES[name]}
    wind = load(files, wind=f"{{file: {next(iter(files))}, height: 150, shear: 0.1}}").wind
    assert (conditions(wind), wind.height) == ([[270, 8], [180, 5]], 100)


def test_the_hubs_pick_a_height_and_a_shear_needs_no_other(load):
    case = load({"sam.srw": SERIES["sam.srw"]}, wind="{file: sam.srw, shear: 0.1}")
    assert (case.wind.speed[0], case.wind.height) == (1, 50)


def test_a_buoy_has_its_date_in_parts_and_its_own_marks_for_gaps(load):
    text = "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n2021 03 01 00 00 270 8.0 9\n"
    text += "2021 03 02 00 00 999 99.0 99.0\n2021 03 03 00 00 MM MM MM\n2021 03 04 12 00 99 5.0 9\n"
    case = load({"wind.csv": text})
    assert conditions(case.wind) == [[270, 8], [99, 5]] and any(
        "spans 3.5 days" in note for note in case.notes
    )


def test_calm_counts_and_a_mark_is_a_gap_in_any_unit(load):
    wind = load({"wind.csv": "time,wd,ws (km/h)\n1,270,36\n2,Calm,CALM\n3,calm,\n4,90,99.9\n"}).wind
    assert wind.speed.tolist() == [10, 0, 0]


def test_tens_of_degrees_are_refused_until_named(load, refusal):
    files = {"wind.csv": "time,wd,ws\n" + "".join(f"{k},{k},8\n" for k in (*range(1, 36, 2), 99))}
    assert "tens of degrees" in refusal(files)
    assert load(files, wind="{file: wind.csv, units: {direction: 10 deg}}").wind.direction.max() == 350


def reanalysis(path, names=("u100", "v100", "latitude", "longitude"), extra=()):
    """Its speed is 4 m/s plus one for each node, from the west."""
    with netCDF4.Dataset(path, "w") as file:
        axes = {"time": [0, 1], **dict(extra), names[2]: [54.25, 54], names[3]: [5.75, 6, 6.25]}
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file["time"].units = "hours since 2021-03-01"
        for name, values in zip(names, (4.0 + np.arange(6).reshape(2, 3), 0.0), strict=False):
            variable = file.createVariable(name, "i2", tuple(axes))
            variable.scale_factor, variable.units = 0.01, "m s**-1"
            variable[:] = np.broadcast_to(values, variable.shape)


@pytest.mark.parametrize(
    ("names", "extra", "height"),
    [
        (("u100", "v100", "latitude", "longitude"), {"expver": [1, 5]}, 100),
        (("U50M", "V50M", "lat", "lon"), {}, 50),
        (("u", "v", "lat", "lon"), {"height": [10, 75]}, 75),
    ],
)
def test_netcdf_is_read_at_the_node_nearest_the_site(load, tmp_path, names, extra, height):
    reanalysis(tmp_path / "w.nc", names, extra)
    wind = load(AT_6E_54N, wind="{file: w.nc}", layout=IN_UTM).wind
    assert (conditions(wind), wind.height) == ([[270, 8]] * 2, height)


def test_a_node_is_not_guessed(load, refusal, tmp_path):
    reanalysis(tmp_path / "w.nc")
    assert "holds 6 places" in refusal(wind="{file: w.nc}")
    assert load(wind="{file: w.nc, filter: {latitude: 54.25, longitude: 6.25}}").wind.speed[0] == 6
    assert "km from the site" in refusal(AT_6E_54N, wind="{file: w.nc}", layout=IN_UTM.replace("631", "633"))
    rows = "".join(f"2021-03-01 0{hour}:00,{east},54,{east + 2},0\n" for hour in (0, 1) for east in (5, 6, 7))
    files = AT_6E_54N | {"wind.csv": "time,lon,lat,u100,v100\n" + rows}
    assert conditions(load(files, layout=IN_UTM).wind) == [[270, 8]] * 2


LIB = "Atlas\n2 2 2\n0.0 0.02\n50 200\n40 60\n8 9\n2 2\n10 11\n2 3\n30 70\n6 7\n2 2\n8 9\n2 3\n"


def test_an_atlas_is_read_between_its_heights_and_roughnesses(load, refusal):
    wind = load({"a.lib": LIB}, wind="{file: a.lib, height: 100, roughness: 0.002}").wind
    expected = WindResource.from_sectors([0, 180], [35, 65], [8, 9], [2, 2.5])
    np.testing.assert_allclose(wind.probability, expected.probability, atol=1e-14)
    assert "roughness lengths 0, 0.02 m" in refusal({"a.lib": LIB}, wind="{file: a.lib}")
    assert "none at 20 m" in refusal({"a.lib": LIB}, wind="{file: a.lib, roughness: 0, height: 20}")
    assert "cut short" in refusal({"a.lib": LIB[:-4]}, wind="{file: a.lib}")


@pytest.mark.parametrize("shares", ["", "20 80\n", "40 160\n"])
def test_a_tab_file_of_counts(load, shares):
    text = f"Mast\n0 0 70\n2 1 0\n{shares}6 10 100\n12 30 60\n"
    wind = load({"m.tab": text}, wind="{file: m.tab, directions: 2}").wind
    assert wind.probability == pytest.approx([0.05, 0.15, 0.5, 0.3])


@pytest.mark.parametrize(
    "text",
    [
        "wd/ws,6,10\n0,10,20\n90,5,5\n180,,10\n270,20,30\n",
        "\t6\t10\tTotal\n0\t10\t20\t30\n90\t5\t5\t10\n180\t0\t10\t10\n270\t20\t30\t50\n",
        "Rose\nspeed;N;E;S;W\n4-8;10;5;0;20\n8-12;20;5;10;30\nAll;30;10;10;50\n",
        "6 10\n315-45 10 20\n45-135 5 5\n135-225 0 10\n225-315 20 30\n",
    ],
)
def test_a_rose_as_a_matrix(load, text):
    wind = load({"wind.csv": text}).wind
    order = np.lexsort([wind.speed, wind.direction])
    assert wind.direction[order].tolist() == [0, 0, 90, 90, 180, 180, 270, 270] and set(wind.speed) == {6, 10}
    assert 100 * wind.probability[order] == pytest.approx([10, 20, 5, 5, 0, 10, 20, 30])


def test_shares_whose_meaning_is_open_are_refused(load, refusal):
    assert "how often it blows" in refusal({"wind.csv": "ws,0,90,180,270\n6,40,50,30,20\n9,60,50,70,80\n"})
    files = {"wind.csv": "wd,ws,freq\n0,8,30.5\n270,8,50\n"}
    assert "sums to 80.5" in refusal(files)
    for unit, total in (("'%'", 0.805), ("weight", 1)):
        wind = load(files, wind=f"{{file: wind.csv, units: {{freq: {unit}}}}}").wind
        assert wind.probability.sum() == pytest.approx(total)


@pytest.mark.parametrize(
    ("text", "calm"),
    [
        ("Sector,Frequency (%),A,k\n270-90,25,7,2\n90-270,75,9,3\n", 0),
        ("direction,0,180\nA,7,9\nk,2,3\nfrequency,1,3\n", 0),
        (
            "#,Angle [°],Freq. [%],W-A [m/s],Weibull-k,U [m/s],P "
            "[W/m²]\n1,0,25,7,2,6,9\n2,180,75,9,3,8,9\nAll,,,8,2,7,9\n",
            0,
        ),
        ("direction,frequency [%],A,k\n0,20,7,2\n180,60,9,3\n", 0.2),
        ("direction,frequency,A,k\n0,20,7,2\n180,60,9,3\nCalm,20,,\n", 0.2),
    ],
)
def test_sectors_as_they_are_printed(load, text, calm):
    expected = WindResource.from_sectors([0, 180], [1, 3], [7, 9], [2, 3], calm=calm)
    np.testing.assert_allclose(load({"wind.csv": text}).wind.probability, expected.probability, atol=1e-14)


def test_a_fit_tells_its_error_in_energy(load):
    rng = np.random.default_rng(0)
    speeds = np.r_[rng.normal(3, 0.5, 100), rng.normal(11, 1, 500)].round(2)
    text = "time,wd,ws\n" + "".join(f"{k},{k * 7 % 360},{speed}\n" for k, speed in enumerate(speeds))
    case = load({"wind.csv": text}, wind="{file: wind.csv, fit: weibull, sectors: 1}")
    curve = np.loadtxt(FILES["turbine.csv"].splitlines()[1:], delimiter=",").T[:2]
    change = np.interp(case.wind.speed, *curve) @ case.wind.probability / np.interp(speeds, *curve).mean() - 1
    assert abs(change) > 0.02 and any(f"energy by {100 * change:+.1f} %" in note for note in case.notes)


def test_two_speeds_are_not_taken_for_a_range_unsaid(load):
    case = load({"wind.csv": "direction,frequency,A,k\n0,1,8,2\n"}, wind="{file: wind.csv, speeds: [3, 25]}")
    assert any("not a range" in note for note in case.notes)


def test_true_north_is_turned_to_the_grids(load, refusal):
    """In the Irish Sea, a wind along the meridian blows along the line of two turbines on one longitude."""
    pyproj = pytest.importorskip("pyproj")
    x, y = pyproj.Proj("EPSG:3035")([-5.4, -5.4], [54, 54.005])
    files = {"layout.csv": f"x,y\n{x[0]},{y[0]}\n{x[1]},{y[1]}\n", "wind.csv": "wd,ws,probability\n0,8,1\n"}
    layout = "{file: layout.csv, crs: 'EPSG:3035'}"
    wind = load(files, layout=layout, wind="{file: wind.csv, north: geographic}").wind
    assert wind.direction[0] == pytest.approx(np.degrees(np.arctan2(np.diff(x), np.diff(y))[0]), abs=0.01)
    assert any("grid north lies 12.4° west" in note for note in load(files, layout=layout).notes)
    assert not load(files, layout=layout, wind="{file: wind.csv, north: grid}").notes
    assert "true north is not known" in refusal(wind="{file: wind.csv, north: geographic}")
