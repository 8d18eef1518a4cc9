import math

import netCDF4
import numpy as np
import pytest

from tests.windio_systems import BINS, data, load_system, noted, refusal

WD, WS, TI = "wind_direction", "wind_speed", "turbulence_intensity"
JOINT = np.array(BINS["probability"]["data"])
WEIBULL = {WD: [0, 180], "sector_probability": data([0.25, 0.75], WD)}
WEIBULL |= {"weibull_a": data([8, 11], WD), "weibull_k": data(2)}
SERIES = {"time": ["2023-01-01T00:00:00Z", "2023-01-01T01:00:00Z"], WS: [5, 9], WD: data([350, 20], "time")}


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"probability": data(JOINT.T, WS, WD)},
        {"probability": {"data": JOINT.T.tolist()}},
        {"probability": data(100 * JOINT, WD, WS)},
        {"sector_probability": data([0.4, 0.6], WD)},
        {"sector_probability": data([0.4, 0.6], WD), "probability": data(JOINT.T / [0.4, 0.6], WS, WD)},
    ],
)
def test_each_form_of_one_table_of_bins(tmp_path, parts):
    wind = load_system(tmp_path, resource=BINS | parts).wind
    assert wind.direction.tolist() == [0, 0, 0, 270, 270, 270] and wind.speed.tolist() == [7, 10, 13] * 2
    assert wind.probability == pytest.approx(JOINT.ravel())


@pytest.mark.parametrize(
    ("resource", "cause"),
    [
        (BINS | {"sector_probability": data([0.9, 0.1], WD)}, "each direction's must sum to 1"),
        (BINS | {"probability": data([0.4, 0.6], WD)}, "how likely each of the 3 values of wind_speed"),
        (BINS | {"probability": data(JOINT, WS, WD)}, "2 values along wind_speed, but wind_speed has 3"),
        (BINS | {"probability": data(np.array([JOINT, JOINT]), "stability", WD, WS)}, "vary with stability"),
        (BINS | {"probability": data([[1], [1, 2]], WD, WS)}, "lists of equal length"),
        (BINS | {WS: data([7, 10, 13], WS) | {"attrs": {"units": "knots"}}}, "its unit is 'knots'"),
        (BINS | {TI: data(8)}, "it is a fraction, but reaches 8"),
        (BINS | {"shear": {"alpha": data([0.1, 0.2], WD), "h_ref": 70}}, "alpha: values that vary with"),
        (BINS | WEIBULL, "not both"),
        (SERIES | {WS: [5, 9, 7]}, "3 values along time"),
        (SERIES | {"height": [10, 40], WS: data([[5, 6], [7, 8]], "time", "height")}, "spans 10 to 40 m"),
        (SERIES | {"operating": data([[1, 1], [1, 0]], "time", "wind_turbine")}, "run only at times"),
    ],
)
def test_refusals(tmp_path, resource, cause):
    assert cause in refusal(tmp_path, resource=resource)


def test_equal_sectors_keep_their_calms(tmp_path):
    parts = {"sector_probability": data([0.5, 0.5], WD), "probability": data([0.3, 0.3, 0.3], WS)}
    assert load_system(tmp_path, resource=BINS | parts).wind.probability == pytest.approx([0.15] * 6)


def test_weibull_sectors_with_turbulence_by_speed_and_direction(tmp_path):
    resource = WEIBULL | {WS: [8, 12], TI: data([[0.1, 0.2], [0.06, 0.08]], WS, WD)}
    case = load_system(tmp_path, "wind: {directions: 2}", resource=resource)
    wind = case.wind
    assert np.unique(wind.speed).tolist() == list(range(4, 26)) and noted(case, "too short or coarse")
    (row,) = np.flatnonzero((wind.direction == 180) & (wind.speed == 10))
    assert wind.probability[row] == pytest.approx(
        0.75 * (math.exp(-((9.5 / 11) ** 2)) - math.exp(-((10.5 / 11) ** 2)))
    )
    assert wind.turbulence_intensity[row] == pytest.approx(0.14)


def test_listed_speeds_that_span_the_curve_are_the_bins(tmp_path):
    speeds = np.arange(3, 26, 0.5).tolist()
    assert np.unique(load_system(tmp_path, resource=WEIBULL | {WS: speeds}).wind.speed).tolist() == speeds


def test_height_shear_and_density(tmp_path):
    air = {"shear": {"alpha": 0.14, "h_ref": 100}, "density": data(1.1)}
    wind = load_system(tmp_path, resource=BINS | air).wind
    assert (wind.height, wind.shear, wind.air_density) == (100, 0.14, 1.1)
    case = load_system(tmp_path, resource=BINS | air | {"reference_height": 50})
    assert case.wind.height == 50 and noted(case, "not at shear.h_ref")
    assert noted(load_system(tmp_path, resource=BINS | {"reference_height": 50}), "used at every hub")
    profile = {"height": [50, 150], TI: data([0.1, 0.05], "height")}  # which moves no speed
    wind = load_system(tmp_path, resource=BINS | air | profile).wind
    assert wind.height == 100 and wind.turbulence_intensity == pytest.approx(0.09)


def test_a_profile_is_read_at_the_hub_and_across_north(tmp_path):
    resource = SERIES | {"height": [90, 50], WS: data([[8, 12], [6, 10]], "height", "time")}
    wind = load_system(tmp_path, resource=resource | {WD: data([[20, 350], [90, 80]], "time", "height")}).wind
    assert wind.is_series and wind.speed.tolist() == [7, 11] and wind.direction.tolist() == [5, 85]


def test_a_turbine_that_never_operates_is_switched_off(tmp_path):
    resource = SERIES | {"operating": data([[1, 1], [0, 0]], "wind_turbine", "time")}
    assert load_system(tmp_path, resource=resource).fleet.running.tolist() == [True, False]


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_series_in_netcdf_is_unpacked_and_its_gaps_counted(tmp_path, form):
    with netCDF4.Dataset(tmp_path / "wind.nc", "w", format=form) as file:
        file.createDimension("time", 3)
        file.createVariable("time", "f8", "time")[:] = [0, 1, 2]
        file.createVariable("direction", "f4", "time")[:] = [10, 20, 30]
        speed = file.createVariable("speed", "i2", "time", fill_value=-1)
        speed.scale_factor, speed.units = 0.01, "m s-1"
        speed[:] = np.ma.array([7.25, 0, 9.5], mask=[0, 1, 0])
        turbulence = file.createVariable(TI, "f8", "time")
        turbulence.units, turbulence[:] = "%", [8, 9, 10]
    case = load_system(tmp_path, resource="!include wind.nc")
    assert case.wind.speed.tolist() == [7.25, 9.5] and noted(case, "dropped 1 of 3")
    assert case.wind.turbulence_intensity == pytest.approx([0.08, 0.1])


def test_a_grid_keeps_each_value_at_its_place(tmp_path):
    x, y = np.array([-200, 400, 1000]), np.array([400, -300])  # y runs south
    scale = 8 + x[:, None, None] / 1000 + y / 100 + np.array([0, 1])[:, None]  # (x, sectors, y)
    resource = WEIBULL | {
        "x": x.tolist(),
        "y": y.tolist(),
        "height": 70,
        "weibull_a": data(scale, "x", WD, "y"),
    }
    grid = load_system(tmp_path, resource=resource).wind.grid
    assert grid.y.tolist() == [-300, 400] and grid.heights.tolist() == [70]
    assert grid.weibull_a[0, 2, 0].tolist() == [6, 7] and grid.frequency[1, 1, 0].tolist() == [0.25, 0.75]
