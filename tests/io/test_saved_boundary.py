from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.shapes import ball, directions
from wfopt_mdao.geometry.regions.svdd import Svdd
from wfopt_mdao.geometry.splines.boundary import SplineBoundary
from wfopt_mdao.geometry.splines.distance import SplineDistance
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.io.saved_boundary import load_boundary, save_boundary
from wfopt_mdao.plant.validation import InputError

SAVED = Path(__file__).with_name("saved")  # every later release must open these: never write them again


def test_a_site_of_version_1_opens():
    disc = load_boundary(SAVED / "disc-v1.npz")  # of radius 1,000 m
    assert_allclose(disc.evaluate([500_900, 500_000], [6e6, 5_998_900])[0], [-100, 100], atol=3)


def test_a_shape_of_version_1_opens():
    sphere, unit = load_boundary(SAVED / "ball-v1.npz"), directions(20)  # of radius 1
    assert_allclose(sphere.evaluate([1, 2, 3] + 0.9 * unit)[0], -0.1, atol=0.01)


def test_a_learned_boundary_of_version_1_opens_and_is_saved_alike(tmp_path):
    save_boundary(load_boundary(SAVED / "svdd-v1.npz"), tmp_path / "again.npz")
    learned = load_boundary(tmp_path / "again.npz")  # one sample at (100, 200), of weight e and width 50 m
    assert (type(learned), learned.name) == (Svdd, "Åker")
    assert_allclose(learned.evaluate([100, 130], [200, 240])[0], [1 - np.e, 0], atol=1e-12)


def random_boundary(kind=SplineBoundary, shape=(6, 7)):
    rng = np.random.default_rng(0)
    return kind(SplineGrid(rng.uniform(0, 6e6, len(shape)), 1 / 3, shape), rng.normal(size=shape))


def assert_same(one, other):
    assert (type(one), one.grid.cell) == (type(other), other.grid.cell)
    assert_array_equal(one.grid.origin, other.grid.origin)
    assert_array_equal(one.control_points, other.control_points)


@pytest.mark.parametrize(
    "form", [(SplineBoundary, (6, 7)), (SplineDistance, (6, 7)), (SplineDistance, (8, 6, 7))]
)
def test_every_bit_comes_back(tmp_path, form):
    save_boundary(random_boundary(*form), str(tmp_path / "site.fit"))
    assert_same(load_boundary(str(tmp_path / "site.fit")), random_boundary(*form))
    assert [path.name for path in tmp_path.iterdir()] == ["site.fit"]


def test_damage_is_never_misread(tmp_path):
    path, boundary = tmp_path / "site.npz", random_boundary()
    save_boundary(boundary, path)
    data, refused = path.read_bytes(), 0
    for index in range(0, len(data), 3):
        path.write_bytes(data[:index] + bytes([data[index] ^ 1 << index % 8]) + data[index + 1 :])
        try:
            assert_same(load_boundary(path), boundary)  # such as a changed date
        except InputError as error:
            refused += str(path) in str(error)
    assert refused > len(data) / 6
    for size in (0, 1, 100, len(data) - 1):
        path.write_bytes(data[:size])
        with pytest.raises(InputError, match=r"empty|not a saved|cut short"):
            load_boundary(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2, "kind": "new", "cell": [1, 2]}, "version 2, .* upgrade wfopt_mdao"),
        ({"format_version": "1"}, "'format_version' is missing or of the wrong type"),
        ({"format_version": 0}, "format_version must be at least 1"),
        ({"format": "other"}, "not a saved boundary"),
        ({"kind": "disc"}, "unknown kind of boundary"),
        ({"cell": -1.0}, "cell must be above 0"),
        ({"origin": np.zeros(3)}, "3 values, where 2"),
        ({"control_points": np.full((6, 6), np.nan)}, "finite"),
        ({"control_points": np.array([{}])}, "allow_pickle"),
    ],
)
def test_refuses(tmp_path, change, message):
    with np.load(SAVED / "disc-v1.npz") as arrays:
        np.savez(tmp_path / "site.npz", **{**arrays, **change})
    with pytest.raises(InputError, match=f"site.npz: .*{message}"):
        load_boundary(tmp_path / "site.npz")


def test_refuses_a_missing_place_or_another_object(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        load_boundary(tmp_path / "none.npz")
    with pytest.raises(InputError, match="cannot write"):
        save_boundary(random_boundary(), tmp_path / "none" / "site.npz")
    with pytest.raises(InputError, match="not a PointCloud"):
        save_boundary(ball(5), tmp_path / "site.npz")
