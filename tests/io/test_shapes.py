from importlib.util import find_spec

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.shapes import BOX, directions, volume
from wfopt_mdao.io.shapes import read_shape
from wfopt_mdao.plant.validation import InputError

needs_trimesh = pytest.mark.skipif(not find_spec("trimesh"), reason="needs the extra 'shapes'")
VERTICES, FACES = BOX
QUADS = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
UNIT = directions(200)


def lines(rows, start="", between=" "):
    return "".join(start + between.join(map(str, row)) + "\n" for row in np.asarray(rows).tolist())


def ply(form, count, names, faces=0):
    header = f"ply\nformat {form} 1.0\nelement vertex {count}\n" + lines(
        [[n] for n in names], "property float "
    )
    return header + f"element face {faces}\nproperty list uchar int vertex_indices\nend_header\n"


def facet(corners):
    return f"facet normal 0 0 0\n outer loop\n{lines(corners, '  vertex ')} endloop\nendfacet\n"


BINARY_FACETS = b"".join(
    bytes(12) + corners.astype("<f4").tobytes() + bytes(2) for corners in VERTICES[FACES]
)
MESHES = {
    "text.stl": f"solid Ångström\n{''.join(map(facet, VERTICES[FACES]))}endsolid\n".encode("utf-16"),
    "binary.STL": b"solid box".ljust(80) + (12).to_bytes(4, "little") + BINARY_FACETS,
    "box.obj": f"mtllib none.mtl\n{lines(VERTICES, 'v ')}{lines(QUADS + 1, 'f ')}".encode("utf-8-sig"),
    "box.off": f"OFF\n8 6 0\n{lines(VERTICES)}{lines(QUADS, '4 ')}".encode(),
    "text.ply": (ply("ascii", 8, "xyz", 6) + lines(VERTICES) + lines(QUADS, "4 ")).encode(),
    "binary.ply": ply("binary_big_endian", 8, "xyz", 12).encode()
    + VERTICES.astype(">f4").tobytes()
    + b"".join(b"\3" + face.astype(">i4").tobytes() for face in FACES),
}


def read(tmp_path, name, contents, **options):
    (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return read_shape(tmp_path / name, **options)


@needs_trimesh
@pytest.mark.parametrize("name", MESHES)
def test_meshes(tmp_path, name):
    mesh = read(tmp_path, name, MESHES[name], units="cm")
    assert (mesh.area, volume(mesh), mesh.notes) == (pytest.approx(22e-4), pytest.approx(6e-6), ())


@needs_trimesh
def test_a_scene_is_put_together(tmp_path):
    import trimesh

    scene = trimesh.Scene()
    for shift in (0, 10):
        scene.add_geometry(
            trimesh.Trimesh(*BOX), transform=trimesh.transformations.translation_matrix([shift, 0, 0])
        )
    mesh = read(tmp_path, "two.glb", scene.export(file_type="glb"))
    assert (volume(mesh), mesh.bounds[1, 0]) == pytest.approx((12, 10.5))


@needs_trimesh
@pytest.mark.parametrize("name", [name for name in MESHES if name != "box.obj"])
def test_a_file_cut_short_is_refused(tmp_path, name):
    for lost in (30, 60, len(MESHES[name]) // 4 * 2, len(MESHES[name])):
        with pytest.raises(InputError, match=name):
            read(tmp_path, name, MESHES[name][:-lost])


ORIENTED = np.hstack([2 * UNIT, -UNIT])  # no estimate would point inward


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "x,y,z,nx,ny,nz\n" + lines(ORIENTED, between=",")),
        (
            "a.csv",
            "x (mm);y (mm);z (mm);Nx;Ny;Nz\n"
            + lines(ORIENTED * np.repeat([1e3, 1], 3), between=";").replace(".", ","),
        ),
        ("a.asc", "//X Y Z Nx Ny Nz\n" + lines(ORIENTED)),
        ("a.xyz", "# a scan\n" + lines(ORIENTED)),
        ("a.pts", "200\n" + lines(np.insert(ORIENTED, [3, 3, 3], 255, axis=1))),
        pytest.param(
            "a.ply", ply("ascii", 200, [*"xyz", "nx", "ny", "nz"]) + lines(ORIENTED), marks=needs_trimesh
        ),
    ],
    ids=["csv", "semicolons", "asc", "xyz", "colours first", "ply"],
)
def test_points_with_normals(tmp_path, name, text):
    cloud = read(tmp_path, name, text)
    assert_allclose(np.hstack([cloud.points, cloud.normals]), ORIENTED, atol=1e-6)


def test_colours_are_not_normals(tmp_path):
    notes = []
    cloud = read(tmp_path, "a.xyz", lines(np.hstack([UNIT, np.full((200, 3), 128)])), notes=notes)
    assert np.sum(cloud.normals * UNIT, axis=1).min() > 0.9
    assert "not used: 4, 5, 6" in notes[0] and "estimated" in notes[1]


@pytest.mark.parametrize("extra", [np.empty((100, 0)), np.full((100, 1), 7), directions(100, 2)])
def test_plane_curves(tmp_path, extra):
    cloud = read(tmp_path, "a.txt", lines(np.hstack([3 * directions(100, 2), extra])))
    assert_allclose(cloud.normals, directions(100, 2), atol=0.2)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.step", "ISO", "no known kind"),
        ("a.xyz", "1 2 3\n4 5\n", "line 2: 2 numbers stand where 3"),
        ("a.xyz", "1,5 2,5 3,5\n", "line 1: .* not a row of plain numbers"),
        ("a.xyz", "1 2 3\n4 5 nan\n", "point 2 is not finite"),
        ("a.csv", "1,2,3\n#N/A,5,6\n", "line 2: .* not a row"),
        ("a.pts", "3\n1 2 3\n", "3 points are announced, but 1"),
        ("a.csv", "x,y,z,nx,ny\n1,2,3,0,1\n", "normals do not match"),
    ],
)
def test_refuses(tmp_path, name, text, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(tmp_path, name, text)
