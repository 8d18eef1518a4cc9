from dataclasses import replace

import pytest

from wfopt_mdao import Case, InputError, Layout, Turbine, WindResource
from wfopt_mdao.plant.settings import OptimizeSettings, Stage


def case(**fields):
    return Case(turbine=Turbine(80, 70, [4, 12], [0, 2e6], 0.8), wind=WindResource([270], 8, 1), **fields)


def test_the_count_follows_the_layout_and_spacing_the_rotor():
    made = replace(case(count=5, min_spacing=2.5), layout=Layout([0, 500], [0, 0]))
    assert (made.count, made.min_spacing_m, made.layout.names) == (2, 200, ("1", "2"))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (case, "a layout or a count"),
        (lambda: case(count=3, min_spacing=-1), "min_spacing must be at least 0"),
        (lambda: Layout([], []), "no turbines"),
        (lambda: Layout([0, float("nan")], [0, 0]), "value 2 is nan"),
        (lambda: Layout([0, 9], [0, 0], ("A", "A")), "two turbines are named 'A'"),
        (lambda: Layout([5, 9, 5], [0, 0, 0]), "turbines 1 and 3 stand on one spot"),
        (lambda: Stage(relax=-250), "relax must be at least 0"),
        (lambda: OptimizeSettings(variables=()), "at least one"),
        (lambda: OptimizeSettings(flow="fuse"), "did you mean 'fused'"),
    ],
)
def test_bad_parts_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
