import numpy as np
import pytest
from numpy.testing import assert_allclose

from wfopt_mdao import InputError, Turbine


def turbine(**changes):
    table = {"wind_speed": [4, 10, 25], "power": [1e5, 2e6, 2e6], "ct": [0.8, 0.8, 0.2]}
    return Turbine(**{"diameter": 80, "hub_height": 70} | table | changes)


def test_tables_are_linear_and_fall_to_zero_outside():
    speeds = [0, 3.9, 3.95, 4, 7, 25, 25.05, 25.1, 60]
    assert_allclose(turbine().power_curve(speeds), [0, 0, 5e4, 1e5, 1.05e6, 2e6, 1e6, 0, 0], atol=1e-6)
    assert_allclose(turbine().thrust_curve([0, 17.5, 60]), [0, 0.5, 0])


def test_the_end_values_can_be_held():
    assert_allclose(turbine(outside_table="hold").power_curve([0, 60]), [1e5, 2e6])


def test_the_cubic_curve_is_that_of_task_37():
    speeds = np.linspace(4, 25, 50)
    curve = turbine(power=[0, 2e6, 2e6], interpolation="cubic").power_curve
    assert_allclose(curve(speeds), 2e6 * np.minimum((speeds - 4) / 6, 1) ** 3)


def test_the_smooth_curve_is_monotone_and_has_no_kink_at_rated():
    curve = turbine(interpolation="smooth").power_curve
    assert np.diff(curve(np.linspace(4, 25, 200))).min() >= 0
    assert curve(10 - 1e-9, 1) == pytest.approx(0, abs=1e-2)


def test_cut_in_and_cut_out_ignore_rows_of_zeros():
    padded = turbine(wind_speed=[0, 3, 10, 25, 30], power=[0, 0, 2e6, 2e6, 0], ct=0.5)
    assert (padded.cut_in, padded.cut_out) == (3, 25)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hub_height": 30}, "less than the rotor's radius"),
        ({"wind_speed": [4, 4, 25]}, "must rise"),
        ({"power": [0, -1, 1]}, "negative at 10 m/s"),
        ({"power": 0}, "zero at every"),
        ({"ct": 80}, "a fraction"),
        ({"interpolation": "linar"}, "did you mean 'linear'"),
    ],
)
def test_a_bad_turbine_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        turbine(**changes)
