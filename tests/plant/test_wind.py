import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import weibull_min

from wfopt_mdao import InputError, WindResource

QUARTERS = [0, 90, 180, 270]
ALL_SPEEDS = [25, 75]  # two bins that hold every wind


def by_direction(wind):
    return np.bincount(np.unique(wind.direction, return_inverse=True)[1], wind.probability)


def sectors(direction=QUARTERS, frequency=(1, 2, 3, 4), **options):
    return WindResource.from_sectors(direction, frequency, 10, 2, **{"speeds": ALL_SPEEDS} | options)


@pytest.mark.parametrize(
    ("speeds", "edges"), [([0, 1, 2], [0, 0.5, 1.5, 2.5]), ([4, 6, 10], [3, 5, 8, 12]), ([8], [7.5, 8.5])]
)
def test_a_weibull_bin_is_the_difference_at_its_edges(speeds, edges):
    wind = WindResource.from_sectors([0], [7], 9, 2.3, directions=1, speeds=speeds)
    assert_allclose(wind.probability, np.diff(weibull_min.cdf(edges, 2.3, scale=9)))


def test_linear_refinement_crosses_north_and_keeps_the_total():
    assert_allclose(
        by_direction(sectors(directions=8, interpolation="linear")),
        np.array([1, 1.5, 2, 2.5, 3, 3.5, 4, 2.5]) / 20,
    )
    wind = WindResource.from_sectors(
        [90, 270], 1, [8, 12], [2, 3], directions=4, speeds=[8], interpolation="linear"
    )
    assert_allclose(wind.probability[0], np.diff(weibull_min.cdf([7.5, 8.5], 2.5, scale=10)) / 4)


def test_a_tie_goes_clockwise():
    wind = sectors(directions=8, interpolation="nearest")
    assert_allclose(by_direction(wind), np.array([1, 2, 2, 3, 3, 4, 4, 1]) / 20)


def test_uneven_sectors_keep_their_shares():
    wind = sectors([0, 60, 180], [0.2, 0.3, 0.5], interpolation="nearest")
    assert_allclose(by_direction(wind)[[0, 60, 180]], [0.2 / 120, 0.3 / 90, 0.5 / 150])


def test_wider_bins_miss_no_sector():
    assert_allclose(by_direction(sectors(directions=2)), [0.4, 0.6])


def test_sectors_in_any_order_and_closed_at_360():
    assert_array_equal(sectors([180, 360, 270, 90], [3, 1, 4, 2]).probability, sectors().probability)
    assert_array_equal(sectors([*QUARTERS, 360], [1, 2, 3, 4, 1]).probability, sectors().probability)


def test_an_empty_sector_needs_no_fit():
    wind = WindResource.from_sectors(QUARTERS, [1, 0, 1, 1], [10, 0, 10, 10], [2, 0, 2, 2], speeds=ALL_SPEEDS)
    assert_allclose(wind.probability, sectors(frequency=[1, 0, 1, 1]).probability)


@pytest.mark.parametrize(
    ("given", "used", "note"),
    [
        ([0.5, 0.5009, 0], [0.5, 0.5009, 0], None),
        ([0.2, 0.3, 0], [0.2, 0.3, 0], "yields nothing"),
        ([49, 50, 0], [0.49, 0.5, 0], "percent"),
        ([2190, 6570, 0], [0.25, 0.75, 0], "normalized"),
    ],
)
def test_the_sum_of_bins(given, used, note):
    wind = WindResource.from_bins([270] * 3, [12, 0, 8], given)
    assert_allclose(wind.probability, used)
    assert wind.speed.tolist() == [12, 0, 8]
    assert [note in text for text in wind.notes] == ([True] if note else [])


def test_bins_are_refined_only_on_request():
    table = [270, 0, 90], 8, [0.4, 0.1, 0.2]  # the empty row of 180° is left out
    assert "coarse" in WindResource.from_bins(*table).notes[-1]
    wind = WindResource.from_bins(*table, directions=8, speeds=[7, 11], interpolation="linear")
    assert_allclose(by_direction(wind), np.array([1, 1.5, 2, 1, 0, 2, 4, 2.5]) / 20)
    assert wind.probability @ wind.speed == pytest.approx(0.7 * 8)


def test_the_fine_rose():
    coarse = pickle.loads(pickle.dumps(sectors(directions=4, interpolation="nearest", height=90, shear=0.1)))
    fine = coarse.fine()
    assert_allclose(fine.probability, sectors().probability)
    assert (fine.height, fine.shear) == (90, 0.1)
    assert fine.fine() is fine
    halved = replace(coarse, probability=coarse.probability / 2)
    assert_allclose(halved.fine().probability, fine.linear().probability / 2)


def test_a_series_is_used_as_it_is_or_binned():
    rows = [350, 10, 45, np.nan, 100], [8.2, 7.6, 9, 8, 30]
    series = WindResource.from_series(*rows)
    assert series.fine() is series
    assert series.notes == ("dropped 1 of 5 wind rows for a missing or impossible value",)
    binned = WindResource.from_series(*rows, directions=4, speeds=[8, 9])
    shares = zip(binned.direction, binned.speed, binned.probability, strict=True)
    assert [row for row in shares if row[2]] == [(0, 8, 0.5), (90, 9, 0.25)]


def test_directions_wrap_and_arrays_are_read_only():
    wind = WindResource([360, -90, -1e-20], 8, 0.1)
    assert wind.direction.tolist() == [0, 270, 0]
    with pytest.raises(ValueError, match="read-only"):
        wind.direction[0] = 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: WindResource([0], [-1], [1]), "speed must be at least 0"),
        (lambda: WindResource([0, 1], [8, 8], [1]), "probability has 1 values"),
        (lambda: sectors([0, 90, 180, 360]), "direction 0 has two rows"),
        (lambda: sectors(np.radians(QUARTERS)), "radians"),
        (lambda: sectors(frequency=0), "zero in every row"),
        (lambda: sectors(speeds=[8, 8]), "each once"),
        (lambda: WindResource.from_bins([0, 180, 360], 8, [0.3, 0.7, 0.3]), "repeat those of 0"),
        (lambda: WindResource.from_series([np.nan], [8]), "no row"),
    ],
)
def test_bad_wind_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
