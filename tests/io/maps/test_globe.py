"""Where a point of the working system lies on the globe, and how far grid north is from true north."""

import sys

import numpy as np
import pytest

from wfopt_mdao.io.maps import coordinates
from wfopt_mdao.io.maps.coordinates import Frame

pyproj = pytest.importorskip("pyproj")


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [("EPSG:32631", 5.5, 54), ("EPSG:32631", 1, 54), ("EPSG:32755", 149, -38)],
)
def test_convergence_in_utm_is_that_of_the_sphere(crs, longitude, latitude):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(longitude, latitude)
    found = Frame(crs).on_globe(x, y)
    from_middle = np.radians(longitude - (6 * int(crs[-2:]) - 183))
    expected = np.degrees(np.arctan(np.tan(from_middle) * np.sin(np.radians(latitude))))
    assert (found.longitude, found.latitude) == pytest.approx((longitude, latitude), abs=1e-8)
    assert found.convergence == pytest.approx(expected, abs=1e-4)


def test_convergence_of_the_european_grid_in_the_irish_sea():
    system = pyproj.Proj("EPSG:3035")
    found = Frame("EPSG:3035").on_globe(*system(-5, 54))
    assert found.convergence == pytest.approx(system.get_factors(-5, 54).meridian_convergence, abs=1e-4)
    assert found.convergence == pytest.approx(-12, abs=0.5)


def test_nothing_is_known_without_a_system_and_only_utm_without_the_extra(monkeypatch):
    assert Frame().on_globe(0, 0) is None
    monkeypatch.setattr(coordinates, "find_spec", lambda name: None)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert Frame("EPSG:3035").on_globe(3.3e6, 3.5e6) is None
    assert Frame("EPSG:32631").on_globe(5e5, 6e6).longitude == 3
