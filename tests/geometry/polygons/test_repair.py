import numpy as np
import pytest
import shapely

from wfopt_mdao.geometry.polygons.repair import repair

SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]


@pytest.mark.parametrize(
    ("rings", "fault", "area", "length"),
    [
        ([SQUARE[::-1]], "ring order", 1e4, 400),
        ([[(10, 10), (20, 10), (20, 20), (10, 20)], SQUARE], "ring order", 9900, 440),
        ([[*SQUARE[:2], *SQUARE[1:]]], "repeated points", 1e4, 400),
        ([[*SQUARE[:3], (500, 900), (100, 100.001), SQUARE[3]]], "spikes", 1e4, 400),
        ([[(-300, -300), (0, 0), *SQUARE[1:], (0, 0)]], "spikes", 1e4, 400),
        ([[(0, 0), (100, 100), (100, 0), (0, 100)]], "self-crossings", 5000, 200 + 200 * 2**0.5),
    ],
)
def test_each_fault_is_repaired_and_named(rings, fault, area, length):
    sound = shapely.Polygon(SQUARE)
    polygons, faults = repair(np.array([sound, shapely.Polygon(rings[0], rings[1:]), sound]), wound=True)
    assert faults[fault].tolist() == [1]
    assert (polygons[1].area, polygons[1].length) == pytest.approx((area, length), rel=1e-5)
    assert polygons[0] == polygons[2] == sound


def test_no_polygons_have_no_faults():
    polygons, faults = repair(np.array([], dtype=object))
    assert (len(polygons), faults) == (0, {})
