"""WAsP's histograms and measured series. The data here are synthetic."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy.stats import weibull_min

from wfopt_mdao import WindResource
from wfopt_mdao.io.wind.times import seconds_of, time_notes
from wfopt_mdao.plant.climate.series import fit_weibull

TAB = """Mast 1
55.5 7.8 50
4 2.0 0.0
     10 20 30 40
2.0 100 200 300 250
4.0 500 500 400 450
8.0 400 300 300 300
"""


def series(direction, speed, header="time,direction,speed"):
    rows = (f"{k},{d},{u}\n" for k, (d, u) in enumerate(zip(direction, speed, strict=True)))
    return {"wind.csv": f"{header}\n{''.join(rows)}"}


@pytest.mark.parametrize(
    "text",
    [TAB, TAB.replace(".", ",").replace(" ", "\t"), TAB.replace("Mast 1", ""), TAB.replace(" 0.0", " 0 0")],
)
def test_a_tab_file_lists_upper_edges_and_per_mille(load, text):
    wind = load({"m.tab": text}, wind="{file: m.tab, directions: 4}").wind
    assert (wind.speed[:3].tolist(), wind.height) == ([2, 6, 12], 50)
    assert wind.probability[wind.direction == 270] == pytest.approx([0.1, 0.18, 0.12])


def test_a_tab_file_is_refined_and_brings_its_height(load):
    case = load({"m.tab": TAB.replace("2.0 0.0", "2.0 15")}, wind="{file: m.tab, interpolation: linear}")
    by_direction = case.wind.probability.reshape(360, 3).sum(axis=1)
    assert (by_direction.argmax(), by_direction.sum()) == (285, pytest.approx(1))
    assert "m.tab: the speeds at 50 m are used at every hub; set wind.shear" in case.notes
    case = load({"m.tab": TAB}, wind="{file: m.tab, shear: 0.1}")
    assert (case.wind.height, case.wind.shear, case.notes) == (50, 0.1, ())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8.0 400 300 300 300\n", "", "sector 1: its bins sum to 600 per mille"),
        ("2.0 0.0", "2.0 0.0 -1", "line 3: the variant with the flag -1 is not read"),
        ("30 40", "30", "line 4: expected 4 numbers"),
        ("30 40", "30 4", "line 4: the sectors sum to 64 %"),
        ("4.0 500", "1.0 500", "line 6: the speeds must rise"),
        ("4.0 500", "4.0 -500", "line 6: -500 is negative"),
    ],
)
def test_a_bad_tab_file_is_refused(refusal, old, new, message):
    assert f"m.tab, {message}" in refusal({"m.tab": TAB.replace(old, new)}, wind="{file: m.tab}")


@pytest.mark.parametrize("shape", [0.8, 2.2, 9])
def test_the_fit_is_scipys_maximum_likelihood(shape):
    speed = 9 * np.random.default_rng(0).weibull(shape, 500)
    k, _, a = weibull_min.fit(speed, floc=0)
    assert fit_weibull(speed) == pytest.approx((a, k), rel=1e-4)


def test_a_series_is_fitted_by_sector_with_its_calms_apart(load):
    rng = np.random.default_rng(1)
    north, west = 7 * rng.weibull(1.8, 300), 11 * rng.weibull(2.5, 600)
    direction = [*rng.uniform(-44, 44, 300) % 360, *rng.uniform(226, 314, 600), *[0] * 100]
    keys = "{file: wind.csv, fit: weibull, sectors: 4, directions: 4, speeds: [5, 15]}"
    wind = load(series(direction, [*north, *west, *[0] * 100]), wind=keys).wind
    for angle, share, speed in ((0, 0.3, north), (270, 0.6, west)):
        expected = share * np.diff(weibull_min.cdf([0, 10, 20], *weibull_min.fit(speed, floc=0)))
        assert wind.probability[wind.direction == angle] == pytest.approx(expected, rel=1e-3)
    assert wind.fine().probability.sum() == pytest.approx(wind.probability.sum(), rel=0.01)


def test_a_sector_with_few_rows_takes_the_fit_of_all():
    speed = 9 * np.random.default_rng(2).weibull(2, 100)
    wind = WindResource.from_weibull_fit(
        [270] * 97 + [90] * 3, speed, sectors=4, directions=4, speeds=[5, 15]
    )
    expected = 0.03 * np.diff(weibull_min.cdf([0, 10, 20], *weibull_min.fit(speed, floc=0)))
    assert wind.probability[wind.direction == 90] == pytest.approx(expected, rel=1e-3)
    assert wind.notes[0].startswith("1 of 4 wind sectors have too few rows")


def test_calms_without_a_direction_count_and_a_loggers_marks_do_not(load):
    case = load(series([270, "calm", "", -99, 200, 999], [8, 0, 0.4, 9, 99.9, 7]))
    assert (case.wind.speed.tolist(), case.wind.probability[0]) == ([8, 0, 0], 1 / 3)
    assert "dropped 3 of 6 wind rows for a missing or impossible value" in case.notes


@pytest.mark.parametrize(
    ("files", "note"),
    [
        (series([0], [8], "time,wd10,wind_speed_10m (m/s)"), "the speeds at 10 m are used at every hub"),
        (series([270] * 60, [32] * 60), "the mean speed is 32.0 m/s; if in another unit"),
    ],
)
def test_speeds_that_may_not_be_the_hubs_are_noted(load, files, note):
    assert note in " ".join(load(files).notes)


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        (series(np.linspace(0, 6.28, 30), [8] * 30), "", "column direction: it ends at 6.28; give degrees"),
        (series(range(1, 13), [8] * 12), "", "1 to 12 look like the numbers of sectors"),
        ({"wind.csv": "time,wd,ws 80m,ws 60m\n1,0,8,9\n"}, "", "both 'ws 80m' and 'ws 60m' could be speed"),
        (series([0] * 30, [8] * 30), "fit: weibull", "a Weibull fit needs 20 or more rows whose speeds vary"),
        (series([0], [8]), "fit: rayleigh", "wind.fit: unknown fit 'rayleigh'"),
        (series([0], [8]), "sectors: 12", "wind.sectors: sectors go with fit: weibull"),
        ({}, "fit: weibull", "wind.fit: only a measured series is fitted"),
    ],
)
def test_a_bad_series_is_refused(refusal, files, keys, message):
    assert message in refusal(files, wind=f"{{file: wind.csv, {keys}}}")


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M+01:00",
        "%d.%m.%Y %H:%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y %H:%M",
    ],
)
def test_dates_in_any_spelling(load, spelling):
    times = [datetime(2020, 2, 1) + timedelta(hours=6 * k) for k in range(11)]
    case = load({"wind.csv": "Date/Time;WD;WS\n" + "".join(f"{t:{spelling}};270;8,5\n" for t in times)})
    assert case.wind.speed.tolist() == [8.5] * 11
    assert case.notes == ("wind.csv: the series spans 2.5 days, and stands for a whole year",)


def test_times_that_should_not_weigh_the_same():
    def notes(minutes):
        return " ".join(
            time_notes(
                seconds_of((np.datetime64("2020-01-01T00:00") + np.array(minutes)).astype(str).tolist())
            )
        )

    assert notes(range(0, 366 * 1440, 360)) == ""
    assert "50 rows repeat another's time" in notes([*range(0, 500, 10)] * 2)
    assert "every 10 to 60 minutes" in notes([*range(0, 600, 10), *range(600, 6000, 60)])


def test_a_date_too_wide_for_its_cell_loses_no_row(load):
    assert len(load({"wind.csv": "time,wd,ws\n########,0,8\n########,90,9\n"}).wind) == 2
