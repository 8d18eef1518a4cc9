import numpy as np
import pytest
import shapely

from wfopt_mdao.geometry.regions.constraint_tree import ConstraintTree
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.regions.pieces import lengths
from wfopt_mdao.geometry.regions.tree_nodes import Circle, HalfPlane, Node, decompose
from wfopt_mdao.plant.validation import InputError

UTM = np.array([500_000.0, 5_700_000.0])
SPIRAL = [(0, 0), (9, 0), (9, 9), (2, 9), (2, 4), (5, 4), (5, 5), (3, 5), (3, 8), (8, 8), (8, 1), (0, 1)]
COMB = [(0, 0), (5, 0), (5, 3), (4, 3), (4, 1), (3, 1), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]


def box(west, south, east, north, rotor=False):
    lines = (-1, 0, west), (0, -1, south), (1, 0, -east), (0, 1, -north)
    return [HalfPlane(*line, rotor) for line in lines]


def outlines():
    rng = np.random.default_rng(1)
    for count in (7, 25, 60):
        angles, radii = np.sort(rng.uniform(0, 2 * np.pi, count)), rng.uniform(300, 2000, count)
        yield shapely.Polygon(UTM + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))
    yield shapely.Polygon(UTM + 300 * np.array(SPIRAL))
    yield shapely.affinity.rotate(shapely.Polygon(UTM + 300 * np.array(COMB)), 17)
    yield shapely.Polygon(shapely.box(-500, -500, 4000, 4000).exterior, [300 * np.array(SPIRAL)])


def around(area, count=3000):
    return np.random.default_rng(0).uniform(*np.reshape(area.buffer(300).bounds, (2, 2)), (count, 2)).T


@pytest.mark.parametrize("outline", list(outlines()))
@pytest.mark.parametrize("with_disc", [False, True])
def test_a_decomposed_outline_agrees_with_shapely(outline, with_disc):
    corner = outline.exterior.coords[2]
    tree = ConstraintTree(decompose(outline, children=[Node(Circle(*corner, 80))] * with_disc))
    area = outline - shapely.Point(corner).buffer(80, quad_segs=256) if with_disc else outline
    x, y = around(area)
    points = shapely.points(x, y)
    assert (tree.contains(x, y) == shapely.intersects(area, points)).all()
    east, north = tree.closest_legal(x, y)
    assert tree.contains(east, north).all()
    np.testing.assert_allclose(np.hypot(east - x, north - y), shapely.distance(area, points), atol=1e-3)
    np.testing.assert_allclose(
        np.abs(tree.evaluate(x, y)[0]), shapely.distance(area.boundary, points), atol=1e-3
    )


@pytest.mark.parametrize("outline", list(outlines()))
def test_flagged_outlines_keep_the_whole_rotor_inside(outline):
    tree = ConstraintTree(decompose(outline, rotor=True), rotor_radius=60)
    assert outline.covers(tree.area)
    assert tree.area.distance(outline.boundary) == pytest.approx(60, abs=1e-6)
    assert tree.area.area > 0.95 * outline.buffer(-60).area


@pytest.mark.parametrize("seed", [22, 145, 170, 183])
def test_lines_that_all_but_coincide_lose_no_border(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(5, 120)
    angles, radii = np.sort(rng.uniform(0, 6.283, count)), rng.uniform([300, 1900][seed % 2], 2000, count)
    outline = shapely.Polygon(UTM + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))
    pieces = ExactBoundary(ConstraintTree(decompose(outline)).site).border.pieces
    assert lengths(pieces).sum() == pytest.approx(outline.length)


def test_each_constraint_has_its_own_flag():
    lines = [*box(0, 0, 1000, 1000)[:3], HalfPlane(0, 5, -5000, rotor=True)]
    holes = [Node(Circle(300, 300, 100, rotor=True)), Node(Circle(700, 300, 100))]
    tree = ConstraintTree([Node(lines, holes)], rotor_radius=50)
    assert tree.area.bounds == pytest.approx((0, 0, 1000, 950), abs=1e-6)
    assert tree.evaluate([300, 700], [301, 301])[0] == pytest.approx([149, 99])


def test_levels_alternate_and_an_exclusion_binds_only_its_parent():
    rings = Node(
        Circle(0, 0, 900), [Node(Circle(0, 0, 600), [Node(Circle(0, 0, 300), [Node(Circle(0, 0, 100))])])]
    )
    tree = ConstraintTree([rings, Node(box(-20, 0, 20, 1000))])
    x = np.array([50.0, 180, 400, 700, 950])
    assert tree.evaluate(x, -1e-9 * x)[0] == pytest.approx([30, -80, 100, -100, 50], abs=1e-6)
    assert tree.contains([0, 0, 0], [50, 450, -450]).tolist() == [True, True, False]


def test_no_legal_seam_runs_between_exclusions_that_abut():
    tree = ConstraintTree([Node(box(0, 0, 90, 90), [Node(box(10, 10, 40, 80)), Node(box(40, 10, 80, 80))])])
    assert tree.contains([40, 40, 40], [30, 10, 10.5], tolerance=1e-3).tolist() == [False, True, False]
    assert tree.closest_legal(40, 30) == pytest.approx((40, 10))


@pytest.mark.parametrize("angle", [0.3, 1.0, 2.2])
def test_slanted_nodes_that_abut_leave_no_sliver_in_utm(angle):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def node(*limits, children=()):
        corners = UTM + shapely.get_coordinates(shapely.box(*limits)) @ turn
        return decompose(corners, children=children)[0]

    holes = [node(100, 0, 400, 500), node(400, 0, 700, 300)]
    tree = ConstraintTree([node(0, 0, 900, 900, children=holes), node(900, 200, 1500, 600)])
    assert lengths(ExactBoundary(tree.site).border.pieces).sum() == pytest.approx(3600 + 1000 + 1200)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (box(0, 0, 500, 500)[:3], "parcel 1 is open"),
        (box(500, 0, 0, 500), "parcel 1 is empty"),
        (box(0, 0, 500, 90, rotor=True), "no parcel that holds a rotor of 100 m"),
    ],
)
def test_a_parcel_without_ground_is_refused(lines, message):
    with pytest.raises(InputError, match=message):
        ConstraintTree([Node(lines)], rotor_radius=50)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: decompose([(0, 0), (1, 1)]), "three or more vertices"),
        (lambda: Node([Circle(0, 0, 5)]), "half-planes"),
        (lambda: Node(Circle(0, 0, 5), [decompose(COMB)]), "children must be a flat list of nodes"),
        (lambda: ConstraintTree(Node(Circle(0, 0, 5))), "parcels must be a flat list of nodes"),
    ],
)
def test_a_malformed_tree_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
