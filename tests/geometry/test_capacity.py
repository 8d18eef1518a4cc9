from dataclasses import replace

import numpy as np
import pytest
import shapely

from wfopt_mdao import Layout, load_case
from wfopt_mdao.geometry.capacity import check_room, most_turbines
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.spacing import SpacingEllipse
from wfopt_mdao.plant.validation import InputError

D = 260.0  # m, the spacing of the case below
ROW = D * np.sqrt(3) / 2


def case_on(*shapes, **changes):
    return replace(load_case("iea37-16"), site=Site(shapes), layout=None, **changes)


@pytest.mark.parametrize(
    ("shapes", "fits"),
    [
        ([shapely.Polygon([(0, 0), (9 * D, 0), (4.5 * D, 9 * ROW)])], 55),  # Oler's bound is sharp here
        ([shapely.box(0, 0, 10 * D, 0.01)], 11),
        ([Disc(3 * D * k, 0, 0.49 * D) for k in range(5)], 5),
    ],
)
def test_the_bound_is_met_by_known_packings(shapes, fits):
    check_room(case_on(*shapes, count=fits))
    with pytest.raises(InputError, match=f"{fits + 1} turbines cannot fit: .* at most {fits}, 260 m apart"):
        check_room(case_on(*shapes, count=fits + 1))


@pytest.mark.parametrize("seed", range(4))
def test_no_lattice_in_a_ragged_site_beats_the_bound(seed):
    column, row = np.mgrid[:14, :14].reshape(2, -1)
    lattice = np.column_stack([D * (column + row % 2 / 2), ROW * row])
    chosen = lattice[np.random.default_rng(seed).random(len(lattice)) < 0.3 + 0.2 * seed]
    site = shapely.multipoints(chosen).buffer(0.51 * D if seed % 2 else 1.0)
    assert len(chosen) <= most_turbines(case_on(site)) < (np.inf if seed % 2 else len(chosen) + 1)


def test_a_thin_ring_holds_far_less_than_its_hull():
    ring = shapely.Point(0, 0).buffer(20 * D).exterior.buffer(1)
    assert 125 <= most_turbines(case_on(ring)) < 200


def test_elliptical_spacing_and_fixed_turbines_count():
    strip = shapely.box(0, 0, 10 * D, 0.01)
    assert most_turbines(case_on(strip, spacing_ellipse=SpacingEllipse(4, 90))) == 6
    assert most_turbines(case_on(strip, spacing_ellipse=SpacingEllipse(4, 0))) == 11
    assert most_turbines(case_on(strip, fixed={"Old": Layout([0, 10 * D], [0, 0])})) == 9
    assert most_turbines(case_on(Disc(0, 0, 100), fixed={"Old": Layout([0], [0])})) == 0
    assert most_turbines(case_on(strip, min_spacing=0)) == np.inf
