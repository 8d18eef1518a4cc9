"""Headers as other programs write them."""

import numpy as np
import pytest

from tests.windio_systems import noted

ROSE = "0,25,8,2\n120,25,9,2.1\n240,50,10,2.2\n"
MAST = "Time,Dir38m,Dir98m,Spd40m,Spd80m,Spd100m\n1,10,20,5,6,7\n2,30,40,8,9,10\n"


@pytest.mark.parametrize(
    "content",
    [
        "Sector,Frequency [%],A-parameter,k-parameter\n" + ROSE,
        "Angle [°],f,c,k\n" + ROSE,
        "Sector,Angle,Freq.,A,k\n1,0,25,8,2\n2,120,25,9,2.1\n3,240,50,10,2.2\n",
        "angle,direction,f,c,A,k\n5,0,25,1,8,2\n6,120,25,1,9,2.1\n7,240,50,1,10,2.2\n",
    ],
)
def test_a_vague_header_counts_only_where_there_is_no_better(load, content):
    clean = load({"wind.csv": "direction,frequency,weibull_a,weibull_k\n" + ROSE}).wind
    np.testing.assert_array_equal(load({"wind.csv": content}).wind.probability, clean.probability)


@pytest.mark.parametrize("numbers", [range(1, 19), (1, 2, 5, 12)])
def test_numbered_sectors_are_not_degrees(refusal, numbers):
    content = "Sector,Frequency,A,k\n" + "".join(f"{number},1,9,2\n" for number in numbers)
    assert "look like the numbers of sectors" in refusal({"wind.csv": content})


@pytest.mark.parametrize("header", ["ws,wd,freq_val", "wind_speeds,wind_directions,freq_table"])
def test_the_wind_rose_of_floris(load, header):
    wind = load({"wind.csv": f"{header}\n8,270,0.75\n9,0,0.25\n"}).wind
    np.testing.assert_array_equal(
        [wind.speed, wind.direction, wind.probability], [[8, 9], [270, 0], [0.75, 0.25]]
    )


@pytest.mark.parametrize("speed", ["Wind speed at hub height [m/s]", "Wind [m/s]", "v_hub"])
def test_a_manufacturers_power_curve(load, speed):
    turbine = load({"turbine.csv": f"{speed},P_el [kW],c_T\n4,70,0.8\n25,2000,0.1\n"}).turbine
    np.testing.assert_array_equal([turbine.wind_speed, turbine.power], [[4, 25], [70e3, 2e6]])


@pytest.mark.parametrize(
    ("header", "has_system"),
    [
        ("E,N", False),
        ("UTM E,UTM N", False),
        ("POINT_X,POINT_Y", False),
        ("Easting (UTM32N),Northing (UTM32N)", True),
        ("X [m] (ETRS89 / UTM zone 31N),Y [m] (ETRS89 / UTM zone 31N)", True),
    ],
)
def test_coordinates(load, header, has_system):
    case = load({"layout.csv": f"{header}\n423974,6151447\n424042,6150891\n"})
    assert (case.layout.x[0], case.layout.y[0]) == (423974, 6151447)
    assert bool(noted(case, "only the key crs names one")) == has_system


def test_a_unit_is_not_lost_with_the_system(refusal):
    assert "unknown unit" in refusal({"layout.csv": "x (NAD83 ft),y (NAD83 ft)\n0,0\n2000,0\n"})


@pytest.mark.parametrize(("height", "direction", "speed"), [(40, 10, 5), (80, 20, 6), (100, 20, 7)])
def test_the_height_picks_among_a_masts_columns(load, height, direction, speed):
    wind = load({"wind.csv": MAST}, wind=f"{{file: wind.csv, height: {height}}}").wind
    assert (wind.direction[0], wind.speed[0], wind.height) == (direction, speed, height)


def test_a_masts_columns_are_not_guessed(refusal):
    assert "both 'Spd80m' and 'Spd100m'" in refusal({"wind.csv": MAST}, wind="{file: wind.csv, height: 90}")
    unknown = {"wind.csv": "time,MeanDir,MeanWindSpeed,ws80\n1,10,7,6\n"}
    assert refusal(unknown, wind="{file: wind.csv, height: 80}").endswith("columns: {speed: MeanWindSpeed}")


def test_a_loggers_pressure_is_no_probability(load):
    series = load({"wind.csv": "time,WD,WS,P\n1,0,8,990\n2,270,9,1030\n"}).wind
    assert series.is_series
    assert series.probability.tolist() == [0.5, 0.5]
    assert load({"wind.csv": "WD,WS,P\n0,8,0.25\n270,9,0.75\n"}).wind.probability.tolist() == [0.25, 0.75]
