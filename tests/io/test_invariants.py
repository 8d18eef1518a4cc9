"""From files to energy: what must not change AEP, and faults of input that users of other tools have met."""

import numpy as np
import pytest

from wfopt_mdao.flow.farm import FarmFlow

HEADERS = {
    "sectors": "direction,frequency,weibull_a,weibull_k",
    "bins": "direction,speed,probability",
    "series": "time,direction,speed",
    "fit": "time,direction,speed",
}


def table(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def energies(case):
    return FarmFlow(case).energy(case.layout.x, case.layout.y).turbine_aep


def random_wind(kind, rng):
    """The columns of a synthetic table, and which of them holds directions."""
    if kind == "sectors":
        return [np.arange(0.0, 360, 30), *rng.uniform([1, 7, 1.7], [3, 11, 2.6], (12, 3)).T], 0
    direction, speed = rng.uniform(0, 360, 400), 9 * rng.weibull(2, 400)
    if kind == "bins":
        return [direction, speed, rng.dirichlet(np.ones(400))], 0
    return [np.arange(400), direction, speed], 1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", HEADERS)
def test_aep_is_unchanged_by_moving_turning_and_reordering(load, kind, seed):
    rng = np.random.default_rng(seed)
    (wind, directions), points = random_wind(kind, rng), rng.uniform(0, 1500, (2, 8))
    keys = "{file: wind.csv, fit: weibull}" if kind == "fit" else "{file: wind.csv}"

    def aep(points=points, wind=wind):
        files = {"layout.csv": table("x,y", *points), "wind.csv": table(HEADERS[kind], *wind)}
        return energies(load(files, wind=keys))

    expected = aep()
    assert np.ptp(expected) > 0.005 * expected.max()  # wakes matter
    np.testing.assert_allclose(aep(points + rng.uniform(1e5, 7e6, (2, 1))), expected, rtol=1e-9)
    order, rows = rng.permutation(8), rng.permutation(len(wind[0]))
    np.testing.assert_allclose(aep(points[:, order]), expected[order], rtol=1e-12)
    np.testing.assert_allclose(aep(wind=[column[rows] for column in wind]), expected, rtol=1e-10)
    # By whole bins, where the wind is put into some.
    turn = {"sectors": rng.integers(1, 360), "fit": 30 * rng.integers(1, 12)}.get(kind, rng.uniform(0, 360))
    turned = [(column + turn) % 360 if k == directions else column for k, column in enumerate(wind)]
    clockwise = (points[0] + 1j * points[1]) * np.exp(-1j * np.radians(turn))
    np.testing.assert_allclose(aep([clockwise.real, clockwise.imag], turned), expected, rtol=1e-9)


def test_calm_bins_and_bins_without_wind_are_kept(load):
    case = load({"wind.csv": "direction,speed,probability\n0,0,0.5\n0,25,0\n0,10,0.5\n"})
    assert FarmFlow(case).power(case.layout.x, case.layout.y)[0] == pytest.approx([0, 2e6, 1341e3])
    assert energies(case) == pytest.approx(0.5 * 8760 * 1341e3)


def test_gaps_in_a_series_leave_the_energy_of_the_other_rows(load):
    case = load({"wind.csv": "time,direction,speed\n1,0,10\n2,NaN,25\n3,0,\n4,0,25\n"})
    assert energies(case) == pytest.approx(8760 * (1341e3 + 2e6) / 2)
    assert "dropped 2 of 4 wind rows for a missing or impossible value" in case.notes


def test_a_rose_from_a_file_is_refined_across_north(load):
    rose = "direction,speed,probability\n" + "".join(f"{angle},10,{1 / 36}\n" for angle in range(10, 361, 10))
    wind = load({"wind.csv": rose}, wind="{file: wind.csv, directions: 360}").wind
    assert wind.probability == pytest.approx(np.full(360, 1 / 360))


def test_a_turbine_switched_off_in_a_table_keeps_its_name_and_place(load):
    files = {
        "layout.csv": "name;x;y;running\nZ;560;0;WAHR\nA;0;0;FALSCH\n",
        "wind.csv": "direction,speed,probability\n270,10,1\n",
    }
    case = load(files)
    assert dict(zip(case.layout.names, energies(case), strict=True)) == pytest.approx(
        {"Z": 8760 * 1341e3, "A": 0}
    )
