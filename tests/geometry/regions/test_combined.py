import numpy as np
import pytest
import shapely

from tests.derivatives import assert_partials, component_problem
from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
from wfopt_mdao.geometry.regions.combined import Complement, Intersection, Union
from wfopt_mdao.geometry.regions.constraint_tree import ConstraintTree
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.regions.field_boundary import FieldBoundary
from wfopt_mdao.geometry.regions.tree_nodes import decompose
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.validation import InputError


class Ellipse:
    def evaluate(self, x, y):
        return (x / 900) ** 2 + (y / 300) ** 2 - 1, 2 * x / 900**2, 2 * y / 300**2


class West:
    """A user's own distance, with no area and no bounds."""

    def evaluate(self, x, y):
        return x - 450, np.ones_like(x), np.zeros_like(x)


ELL = shapely.Polygon([(-600, -600), (600, -600), (600, -100), (0, -100), (0, 600), (-600, 600)])
OVAL = shapely.affinity.scale(shapely.Point(0, 0).buffer(1, quad_segs=1024), 900, 300)
DISC = shapely.Point(100, 100).buffer(350, quad_segs=1024)


@pytest.fixture(scope="module")
def pairs():
    """Combinations, each with the same ground by Shapely."""
    tree, disc = ConstraintTree(decompose(ELL)), ExactBoundary(Site([Disc(100, 100, 350)]))
    oval = FieldBoundary(Ellipse(), shapely.box(-1000, -1000, 1000, 1000))
    return [
        (oval, OVAL),
        (Union(tree, oval), ELL | OVAL),
        (Intersection(tree, oval), ELL & OVAL),
        (Complement(Union(tree, disc)), shapely.box(-3e3, -3e3, 3e3, 3e3) - ELL - DISC),
        (
            Intersection(Union(tree, oval), Complement(disc), West()),
            (ELL | OVAL) - DISC - shapely.box(450, -1e3, 1e3, 1e3),
        ),
    ]


@pytest.mark.parametrize("index", range(5))
def test_a_combination_agrees_with_shapely(pairs, index):
    region, area = pairs[index]
    x, y = np.random.default_rng(index).uniform(-1000, 1000, (2, 600))
    assert (region.contains(x, y) == shapely.contains_xy(area, x, y)).all()
    east, north = region.closest_legal(x, y)
    assert region.contains(east, north).all()
    np.testing.assert_allclose(
        np.hypot(east - x, north - y), shapely.distance(area, shapely.points(x, y)), atol=1e-3
    )


@pytest.mark.parametrize("index", range(5))
def test_a_combination_drives_the_constraint(pairs, index):
    x, y = np.random.default_rng(index).uniform(-1000, 1000, (2, 6))
    component = BoundaryConstraint(n_turbines=6, boundary=pairs[index][0])
    assert_partials(component_problem(component, x_turbines=x, y_turbines=y), step=1e-2, atol=1e-11)


def test_a_users_member_gets_arrays_where_lists_are_given():
    assert Complement(West()).contains([0, 500], [0, 0]).tolist() == [False, True]
    assert Union(West(), Ellipse()).contains([800, 1000], [0, 0]).tolist() == [True, False]


def test_what_cannot_be_corrected_is_refused():
    with pytest.raises(InputError, match="give it `within`"):
        Complement(West()).closest_legal(0, 0)
    assert Complement(West(), within=ELL).closest_legal(0, -300) == pytest.approx((450, -300))
    apart = (ExactBoundary(Site([Disc(x, 0, 10)])) for x in (0, 50))
    with pytest.raises(InputError, match="no legal area"):
        Intersection(*apart).closest_legal(0, 0)
