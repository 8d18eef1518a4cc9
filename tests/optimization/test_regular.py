import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist

from tests.farms import farm_case
from wfopt_mdao import InputError, Layout, load_case, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.optimization.methods.regular.space import GridSpace
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.spacing import SpacingEllipse

CORNER = np.array([500_000.0, 6_000_000.0])


def box(west, south, east, north):
    return shapely.box(*(CORNER + np.array([[west, south], [east, north]])).ravel())


HOLED = Site([box(0, 0, 1800, 1400), box(2100, 0, 2700, 900)], [Disc(*(CORNER + 700), 250)])


def case_of(site=HOLED, count=10, optimize=None, changes=None, **regular):
    settings = RegularSettings(**{"grids": 150, "polished": 1, "compare": False} | regular)
    case = farm_case([0], [0], direction=[200.0, 245, 270, 310, 20])
    return replace(
        case,
        optimize=OptimizeSettings(stages=(), regular=settings, **optimize or {}),
        **{"layout": None, "count": count, "site": site} | (changes or {}),
    )


def assert_regular_and_legal(case, result):
    """The reported figures give the layout back, by the docs' formula."""
    grid, points = result.details, np.column_stack([result.x, result.y])
    bearing = np.radians(grid["rotation_deg"])
    forward, right = np.array([[np.sin(bearing), np.cos(bearing)], [np.cos(bearing), -np.sin(bearing)]])
    places, rows = np.transpose(grid["cells"])
    across = rows * grid["spacing_across_m"]
    along = places * grid["spacing_along_m"] + across * np.tan(np.radians(grid["skew_deg"]))
    assert np.abs(grid["offset_m"] + np.outer(along, forward) + np.outer(across, right) - points).max() < 1e-6
    assert result.feasible
    assert shapely.distance(case.site.area, shapely.points(points)).max() < 0.01
    assert pdist(points @ case.spacing_metric).min(initial=np.inf) > case.min_spacing_m - 1e-3


def test_a_grid_on_parcels_with_a_hole_is_repeatable_and_gains_by_gradients():
    case = case_of(compare=True)
    result, again, screened = optimize(case), optimize(case), optimize(case_of(polished=0))
    assert_regular_and_legal(case, result)
    assert np.array_equal(result.x, again.x)
    assert result.aep_gwh > screened.aep_gwh
    details = json.loads(json.dumps(result.summary(), allow_nan=False))["details"]
    assert details["regular_aep_gwh"] == pytest.approx(result.aep_gwh)
    assert details["free_aep_gwh"] - result.aep_gwh == pytest.approx(details["regularity_cost_gwh"])
    assert details["regularity_cost_gwh"] > 0
    assert any("regularity costs" in note for note in result.notes)


def test_fixed_and_bounded_quantities_hold():
    case = case_of(spacing_along=2.5, spacing_across=[3, 4], rotation=[-10, 10], skew=0)
    result = optimize(case)
    assert_regular_and_legal(case, result)
    grid = result.details
    assert (grid["spacing_along"], grid["skew_deg"]) == (2.5, 0)
    assert 3 <= grid["spacing_across"] <= 4
    assert -10 <= grid["rotation_deg"] <= 10


def test_a_site_that_holds_just_one_grid_gets_it():
    site = Site([shapely.affinity.rotate(box(0, 0, 600, 400), 23)])
    case = case_of(site, 12, grids=400, polished=3, spacing_along=2, spacing_across=2, skew=0)
    assert_regular_and_legal(case, optimize(case))


def test_an_ellipse_and_fixed_turbines_are_kept_clear():
    old = CORNER + np.array([[1300, 700], [300, 1100]])
    changes = {"fixed": {"old": Layout(*old.T)}, "spacing_ellipse": SpacingEllipse(6, 60)}
    case = case_of(count=14, changes=changes)
    result = optimize(case)
    assert_regular_and_legal(case, result)
    points = np.column_stack([result.x, result.y])
    assert cdist(points @ case.spacing_metric, old @ case.spacing_metric).min() > 200 - 1e-3


def test_a_better_irregular_layout_is_not_returned():
    free = optimize(replace(case_of(), optimize=OptimizeSettings(stages=())))
    case = case_of(changes={"layout": free.layout}, spacing_along=2, spacing_across=2, rotation=90, skew=0)
    result = optimize(case)
    assert_regular_and_legal(case, result)
    assert result.aep_gwh < result.initial_aep_gwh
    assert any("not on an allowed grid" in note for note in result.notes)


def test_a_given_grid_is_never_lost():
    best = optimize(case_of())
    result = optimize(case_of(changes={"layout": best.layout}, grids=1, polished=0), seed=5)
    assert result.x == pytest.approx(best.x, abs=1e-6)


@pytest.mark.parametrize(
    ("places", "regular"),
    [
        ([0], {}),
        ([1, 0], {}),
        ([0, 4, 1, 2], {}),
        ([0, 1, 2], {"spacing_along": 3, "spacing_across": 5, "skew": 20}),
        ([0, 1, 2], {"spacing_along": 5, "rotation": 10}),
        ([0, 1, 2], {"spacing_along": 5, "skew": 20}),
    ],
)
def test_a_given_line_of_turbines_is_a_row_or_a_column(places, regular):
    points = CORNER + 100 + np.outer(places, [240, 180])
    case = case_of(Site([box(0, 0, 1800, 1400)]), len(places), **regular)
    space = GridSpace(case, Rules(case), case.optimize.regular)
    grid, cells = space.through_layout(points)
    assert grid.nodes(cells) == pytest.approx(points, abs=1e-6)
    assert np.all((space.lower <= grid) & (grid <= space.upper))
    assert space.shortfall(grid) == 0


def test_a_given_row_is_never_lost_and_an_uneven_one_is_no_grid():
    row = CORNER + np.outer(range(4), [600, 0]) + [0, 5]
    case = case_of(Site([box(0, 0, 1800, 10)]), 4, changes={"layout": Layout(*row.T)}, grids=1, polished=0)
    result = optimize(case)
    assert result.feasible and result.aep_gwh >= result.initial_aep_gwh * (1 - 1e-12)
    assert result.details["rows"] == 1
    assert not any("not on an allowed grid" in note for note in result.notes)
    row[1, 0] -= 100
    assert GridSpace(case, Rules(case), case.optimize.regular).through_layout(row) is None


def test_the_turns_of_hub_heights_stay_on_the_grid():
    case = case_of(optimize={"variables": ("position", "hub_height"), "max_hub_height": 120})
    result = optimize(case)
    assert_regular_and_legal(case, result)
    assert result.aep_gwh > FarmFlow(case).energy(result.x, result.y).aep / 1e9


@pytest.mark.parametrize("count", [1, 2])
def test_tiny_farms(count):
    case = case_of(count=count, grids=20)
    assert_regular_and_legal(case, optimize(case))


def test_no_time_still_gives_a_legal_grid():
    case = case_of(compare=True)
    result = optimize(case, time_limit=1e-6)
    assert_regular_and_legal(case, result)
    assert "there was no time left to see what regularity costs" in result.notes


def test_too_wide_a_grid_is_infeasible_and_says_so():
    result = optimize(case_of(spacing_along=12, spacing_across=12, grids=20))
    assert not result.feasible
    assert "no allowed grid" in result.notes[0]


def test_a_resumed_run_ends_as_the_whole_one():
    case, saved = case_of(grids=500, polished=2), []

    def interrupt(progress):
        if progress.label == "450 grids":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        optimize(case, progress=interrupt, save=lambda checkpoint, _: saved.append(checkpoint))
    resumed = optimize(case, resume=saved[-1])
    assert_regular_and_legal(case, resumed)
    assert np.array_equal(resumed.x, optimize(case).x)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("rotation: [350, 10]", r"across north, write \[-10, 10\]"),
        ("skew: [1, 2, 3]", "skew must be one number, or"),
        ("spacing_across: wide", "spacing_across must be a number"),
        ("compare: maybe", "compare must be true or false"),
        ("spacing_along: [1, 1.5]", "min_spacing is 2"),
    ],
)
def test_bad_settings_are_named(tmp_path, keys, message):
    (tmp_path / "wind.csv").write_text("direction,speed,probability\n270,9,1\n")
    (tmp_path / "case.yaml").write_text(
        "turbine: iea-3.35mw\nwind: {file: wind.csv}\nsite: {circle: {center: [0, 0], radius: 900}}\n"
        f"layout: {{count: 4}}\noptimize: {{regular: {{{keys}}}}}\n"
    )
    with pytest.raises(InputError, match=message):
        optimize(load_case(tmp_path / "case.yaml"))


def test_a_slanted_strip_holds_one_row():
    """Its long edges are parallel, so they cannot give both the rows and the columns."""
    strip = shapely.Polygon(CORNER + np.array([[0, 0], [3000, 1000], [3000, 1001], [0, 1]]))
    case = case_of(Site([strip]), grids=400, polished=0)
    space, rng = GridSpace(case, Rules(case), RegularSettings()), np.random.default_rng(0)
    assert all(np.isfinite(space.random_grid(rng)).all() for _ in range(5000))
    assert_regular_and_legal(case, optimize(case))
