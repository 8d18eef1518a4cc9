import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.shapes import BOX, volume
from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.plant.validation import InputError

VERTICES, FACES = BOX


def test_samples_lie_on_the_faces_by_area():
    mesh = Mesh(*BOX)
    cloud = mesh.sample(2200)
    assert (mesh.area, mesh.notes) == (pytest.approx(22), ())
    assert_allclose(np.sum(cloud.points * cloud.normals, axis=1), np.abs(cloud.normals) @ [0.5, 1, 1.5])
    assert_allclose(np.abs(cloud.normals).sum(axis=0), [1200, 600, 400], atol=4)
    assert np.var(cloud.points[cloud.normals[:, 0] != 0, 1]) == pytest.approx(1 / 3, rel=0.1)  # uniform


@pytest.mark.parametrize("turned", [1, 6, 12])
def test_loose_triangles_are_turned_outward(turned):
    corners = VERTICES[np.vstack([FACES[:turned, ::-1], FACES[turned:], FACES[-1:], [[0, 0, 1]]])]
    mesh = Mesh(corners.reshape(-1, 3), np.arange(42).reshape(-1, 3))
    assert volume(mesh) == pytest.approx(6)
    assert mesh.notes == (f"turned {turned} of 12 faces to face outward",)


@pytest.mark.parametrize(("shift", "expected"), [(0, 6 - 0.75), (5, 6 + 0.75)])
def test_an_inverted_body_is_a_cavity_only_within_another(shift, expected):
    mesh = Mesh(np.vstack([VERTICES, VERTICES / 2 + shift]), np.vstack([FACES, FACES[:, ::-1] + 8]))
    assert volume(mesh) == pytest.approx(expected)


def test_a_hole_is_noted():
    assert Mesh(VERTICES, FACES[1:]).notes == ("the mesh is open along 3 edges; a fit closes it",)


@pytest.mark.parametrize(
    ("faces", "message"),
    [
        ([[0, 1, 8]], "face 1 names vertex 8"),
        ([[0, 1, -1]], "vertex -1"),
        ([[0, 1, 1]], "any area"),
        ([[0, 1]], "three vertices"),
        ([[i, (i + 1) % 5, (i + 2) % 5] for i in range(5)], "one-sided"),
    ],
)
def test_refuses(faces, message):
    with pytest.raises(InputError, match=message):
        Mesh(VERTICES, faces)
