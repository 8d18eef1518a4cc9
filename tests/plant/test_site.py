import math
import pickle

import pytest
import shapely
from shapely import Polygon, box

from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.validation import InputError


def test_area_is_the_included_less_the_excluded():
    site = Site([box(0, 0, 4, 4), box(2, 0, 6, 4), box(8, 0, 9, 1)], [box(1, 1, 3, 2), box(2, 1, 4, 2)])
    assert site.area.area == 24 + 1 - 3
    assert site.bounds == (0, 0, 9, 4)
    assert site.notes == ()


def test_discs_err_toward_the_legal_side():
    site = Site([Disc(0, 0, 1000)], [Disc(0, 0, 400)])
    assert site.area.area == pytest.approx(math.pi * (1000**2 - 400**2), rel=1e-5)
    assert site.area.distance(shapely.Point(0, 0)) >= 400 - 1e-9


def test_a_crossed_ring_keeps_both_lobes_with_a_note():
    site = Site([Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])])
    assert site.area.area == 2
    assert "included shape 1" in site.notes[0]


def test_survives_pickling():
    site = Site([box(0, 0, 4, 4)], [Disc(1, 1, 0.5)])
    assert pickle.loads(pickle.dumps(site)).area.equals(site.area)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Site([]), "includes no area"),
        (lambda: Site([box(0, 0, 1, 1)], [Disc(0, 0, 2)]), "no legal area"),
        (lambda: Site([Polygon([(0, 0), (1, 1), (2, 2)])]), "encloses no area"),
        (lambda: Site([Polygon([(0, 0), (1, math.inf), (2, 0)])]), "not a finite number"),
        (lambda: Site([box(0, 0, 1, 1)], [shapely.Point(0, 0)]), "excluded shape 1 must be a polygon"),
        (lambda: Disc(0, 0, -1), "radius must be above 0"),
    ],
)
def test_refuses(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
