"""Resource grids in the wind section. The files are synthetic."""

import numpy as np
import pytest

from wfopt_mdao.cli.main import main
from wfopt_mdao.flow.farm import FarmFlow

NODES = [(x, y) for y in (-400, 0, 400) for x in (0, 400, 800)]


def wrg(height=70, nodes=NODES, header="3 3 0 -400 400\n", gain=0):
    """Four sectors, in which A grows by 1 m/s from node to node eastward. Its columns touch."""
    rows = [
        f"GridPoint {x:10.1f}{y:10.1f}{100 + x / 10:8.1f}{height:5.1f}  8.0 2.000{400:15.4E}  4"
        + "".join(f"{share:4d}{a + gain + x // 40:4d}{k:5d}" for share, a, k in sectors)
        for x, y in nodes
        for sectors in [((100, 70, 180), (200, 80, 200), (300, 90, 220), (400, 100, 240))]
    ]
    return header + "\n".join(rows) + "\n"


FILES = {"site.wrg": wrg(), "high.wrg": wrg(140, gain=10)}


@pytest.mark.parametrize(
    "text", [wrg(), wrg(header=""), "\n".join(" ".join(line.split()) for line in wrg().split("\n"))]
)
@pytest.mark.parametrize("key", ["file", "grid"])
def test_a_wrg_is_a_whole_climate(load, text, key):
    case = load({"site.wrg": text}, wind=f"{{{key}: site.wrg}}")
    grid = case.wind.grid
    expected = [[0.1, 0.2, 0.3, 0.4], [9, 10, 11, 12], [1.8, 2, 2.2, 2.4]]
    np.testing.assert_allclose([field[1, 2, 0] for field in grid.fields.values()], expected)
    assert (grid.direction.tolist(), case.wind.height) == ([0, 90, 180, 270], 70)
    assert case.wind.speed.max() == 28  # where the most sheltered node, at 7/8 of the mean, cuts out
    assert any("terrain: {file: site.wrg}" in note for note in case.notes)


def test_columns_that_touch_are_told_apart(load):
    text = wrg().replace(" 100  70", "1000  70").replace("  4 100", "  41000")
    assert load({"site.wrg": text}, wind="{file: site.wrg}").wind.grid.frequency[0, 0, 0, 0] == pytest.approx(
        10 / 19
    )


def test_files_of_several_heights_and_their_terrain(load):
    case = load(FILES, wind="{grid: [high.wrg, site.wrg]}", terrain="{file: site.wrg}")
    np.testing.assert_allclose(case.wind.grid.weibull_a[0, 0, :, 0], [7, 8])
    assert case.terrain.elevation[0].tolist() == [100, 140, 180]
    assert not case.notes


def test_a_single_height_away_from_the_hubs_is_noted(load):
    assert any("set wind.shear" in note for note in load(FILES, wind="{file: high.wrg}").notes)


def test_shear_starts_from_the_grids_height(load):
    wind = load(FILES, wind="{file: high.wrg, shear: 0.2}").wind
    assert (wind.height, wind.shear) == (140, 0.2)


def test_a_masts_wind_is_sped_up(load):
    case = load(FILES, wind="{file: wind.csv, grid: site.wrg, mast: [0, 0]}")
    power = FarmFlow(case).power([0, 400], [-300, 300])
    np.testing.assert_allclose(power[:, 0], case.turbine.power_curve([8, 8 * 8 / 7]))


def test_a_table_of_speedups(load):
    rows = "".join(
        f"{x},{y},{d},{1 + x * (d % 360) / 1e6}\n" for x, y in NODES for d in (270, 0, 90, 180, 360)
    )
    case = load({"s.csv": "x,y,direction,speed-up\n" + rows}, wind="{file: wind.csv, grid: s.csv}")
    power = FarmFlow(case).power([0, 500], [-300, 300])
    np.testing.assert_allclose(power[1], case.turbine.power_curve([8, 10.5 * 1.135]))


@pytest.mark.parametrize(
    ("text", "wind", "cause"),
    [
        (wrg()[:-9], "file: site.wrg", "site.wrg, line 10: is no row"),
        (wrg(), "file: wind.csv, grid: site.wrg", "mast: [x, y]"),
        (wrg(), "grid: site.wrg, mast: [0, 0]", "a mast needs both"),
        (wrg(), "file: site.wrg, grid: site.wrg", "remove one of the two"),
        (wrg(), "grid: [site.wrg, site.wrg]", "has two rows"),
        (
            wrg(nodes=[n for n in NODES if n != (400, 0)]),
            "file: site.wrg",
            "turbine 2, at (560, 0), has no wind",
        ),
        (
            wrg(nodes=[n for n in NODES if n[0] != 400]),
            "file: site.wrg",
            "turbine 2, at (560, 0), has no wind",
        ),
    ],
)
def test_bad_grids_are_refused(refusal, text, wind, cause):
    assert cause in refusal({"site.wrg": text}, wind=f"{{{wind}}}")


def test_the_command_refuses_a_point_beyond_the_grid(load, tmp_path, capsys):
    load(FILES | {"points.csv": "x,y\n100,0\n5000,0\n"}, wind="{file: site.wrg}")
    points = ["--points", str(tmp_path / "points.csv")]
    assert main(["flow", str(tmp_path), "--direction", "270", "--speed", "8", *points]) == 2
    assert "does not reach (5000, 0)" in capsys.readouterr().err
