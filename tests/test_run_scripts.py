"""Each run script in its quick mode. What it prints is held against a published figure or a property."""

import os
import re
import runpy
import sys
from pathlib import Path

import pytest

from tests.docs.pages import ROOT, rows

pytestmark = pytest.mark.slow

SCRIPTS = ROOT / "run_scripts"
DATA = ROOT.parent / "shared" / "data"
PEER_PYTHON = os.environ.get("WFOPT_PEER_PYTHON")


def numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(r"-?\d[\d,]*\.?\d*(?:e[-+]?\d+)?", text)]


def column(text, heading):
    """The first number of each cell under the first such heading."""
    header, *body = rows(text)
    return [numbers(row[header.index(heading)])[0] for row in body if numbers(row[header.index(heading)])]


@pytest.fixture
def quick(tmp_path, monkeypatch, capfd):
    """Runs a script in this process and in an empty folder, and gives what it printed."""

    def run(script, *arguments, data=None, peer=False):
        if data and not (DATA / data).exists():
            pytest.skip(f"needs ../shared/data/{data}")
        if peer and not PEER_PYTHON:
            pytest.skip("set WFOPT_PEER_PYTHON to a Python that has PyWake, TOPFARM and FLORIS")
        if script.startswith("benchmarks/") and not hasattr(os, "wait4"):
            pytest.skip("the benchmarks need Linux or macOS")
        path = SCRIPTS / script
        arguments += (str(DATA / data),) if data else ()
        arguments += ("--peer-python", PEER_PYTHON) if peer else ()
        monkeypatch.chdir(tmp_path)
        monkeypatch.syspath_prepend(path.parent)
        monkeypatch.setattr(sys, "argv", [str(path), "--quick", *arguments])
        try:
            runpy.run_path(str(path), run_name="__main__")
        except SystemExit as stop:
            assert not stop.code
        assert [each.name for each in tmp_path.iterdir()] == ["out"] * ("--out" in arguments)
        return capfd.readouterr().out

    return run


def test_every_script_has_a_test():
    scripts = {path.relative_to(SCRIPTS).as_posix() for path in SCRIPTS.rglob("*.py")}
    tested = set(re.findall(r'quick\(\s*"(.*?\.py)"', Path(__file__).read_text(encoding="utf-8")))
    assert scripts - tested == {"benchmarks/harness.py"}


def test_calibrate_wakes(quick):
    text = quick("calibrate_wakes.py")
    assert column(text, "Fitted") == pytest.approx(column(text, "Of the synthetic data"), rel=0.01)


def test_codesign(quick):
    text = quick("codesign.py")
    (alone, together), diameters, hubs = (
        column(text, key) for key in ("LCOE, €/MWh", "Diameter, m", "Hub, m")
    )
    assert together < alone and diameters[0] != diameters[1] and hubs[1] >= diameters[1] / 2 + 24


def test_ks_stages(quick):
    pytest.importorskip("pyoptsparse")
    start, end, outside, closest = numbers(quick("ks_stages.py"))
    assert end > 1.05 * start and outside <= 0 and closest >= 260


def test_compose_noise(quick):
    text = quick("compose_noise.py")
    (given, free, quiet), levels = column(text, "AEP, GWh"), column(text, "Loudest, dB(A)")
    assert given < quiet < free
    assert levels[1] > levels[2] == pytest.approx(numbers(text)[0], abs=0.01)


def test_cirillo_challenges(quick):
    text = quick("cirillo_challenges.py", data="iea740")
    grid, plain, corridors, _, _, disturbed, *_ = column(text, "LCOE, €/MWh")
    assert max(plain, corridors) <= grid < disturbed  # runs start from the grid, and neighbours take its wind


def test_cirillo_ranking(quick):
    measures, _, ranking = quick("cirillo_ranking.py").partition("\n\n")
    search, evolution = column(measures, "Wake loss, %")
    assert 0 < search < evolution
    first, second = column(ranking, "TOPSIS")
    assert 1 >= first >= second >= 0


def test_dunn_bunny(quick):
    pytest.importorskip("trimesh")
    text = quick("dunn_bunny.py", data="shapes/bunny.stl")
    assert 0 < column(text, "RMS")[0] < 8.2e-4 and column(text, "Zero surfaces") == [1]


def test_dunn_heights(quick):
    text = quick("dunn_heights.py")
    assert numbers(text)[1] < column(text, "Gradients, GWh")[0] <= column(text, "With flips, GWh")[0]
    assert min(column(text, "Hubs at 83 m") + column(text, "At 150 m")) > 0


def test_dunn_layouts(quick):
    plain, widened = column(quick("dunn_layouts.py"), "GWh")
    assert plain > 392.634 and widened > 393.590  # Dunn's


def test_dunn_lease(quick):
    text = quick("dunn_lease.py")
    assert column(text, "End, GWh")[0] > column(text, "Start, GWh")[0] > 0


def test_dunn_yaw(quick):
    text = quick("dunn_yaw.py")
    (wide, narrow), refined = column(text, "Optimum (GWh)")[1::2], column(text, "Serial refine (GWh)")[1::2]
    assert wide > narrow >= refined[1] > numbers(text)[1] and wide >= refined[0]


def test_enclose_payload(quick):
    start, end, enclosed, points, gap, asked = numbers(quick("enclose_payload.py"))
    assert 8.8 < end < start / 2  # the crate alone has 8.8 m²
    assert enclosed == points and gap == pytest.approx(asked, rel=0.1)


def test_iea740_lcoe(quick):
    costs = column(quick("iea740_lcoe.py", data="iea740"), "LCOE, €/MWh")
    assert len(costs) == 4 and costs[3] < costs[0]  # it starts from the regular plant


def test_pollini(quick):
    assert column(quick("pollini.py"), "GWh")[-1] > 586.9  # the paper's best


def test_quaeghebeur_tree(quick):
    points, differing, outside, longer, *_ = column(quick("quaeghebeur_tree.py"), "Value")
    assert (points, differing) == (10_000, 0) and max(outside, longer) < 1e-3


def test_reddy_himmelblau(quick):
    level, _, alone, both, hull = numbers(quick("reddy_himmelblau.py", "--out", "out"))
    assert level == 50 and min(alone, both) > 95 > hull


def test_reddy_terrain(quick):
    errors, header, layouts = quick("reddy_terrain.py", data="awec").partition("| Site")
    idw, multiquadric, *_ = column(errors, "RMS, m")
    assert multiquadric < idw
    assert column(header + layouts, "Land, km²") == pytest.approx([4.1, 2.9, 2.6, 2.4], abs=0.11)  # Reddy's


def test_regular_layouts(quick):
    text = quick("regular_layouts.py")
    assert column(text, "Free, GWh")[0] >= column(text, "Regular, GWh")[0] > 366.95  # Task 37's start


def test_tube_path(quick):
    straight, _, path, centre, gap, probe, miss, room, radius = numbers(quick("tube_path.py"))
    assert miss < 0.01 and room > 0.9 * radius
    assert straight < path < centre and gap == pytest.approx(probe, rel=0.1)


def test_all(quick):
    text = quick("benchmarks/all.py", "--only", "startup", "--out", "out")
    assert len(column(text, "Time (s)")) == 2
    assert Path("out/benchmarks.md").read_text(encoding="utf-8").strip() == text.strip()


def test_boundary_fit(quick):
    rms, largest, *_ = numbers(quick("benchmarks/boundary_fit.py").partition("along the border")[2])
    assert rms < 0.1 and largest < 1  # m, on a circle


def test_cables(quick):
    lengths = column(quick("benchmarks/cables.py", data="iea740"), "km")
    assert lengths[::3] == [139.48, 134.90]  # published
    assert lengths[2::3] == pytest.approx(lengths[::3], rel=0.05)


def test_kernel(quick):
    text = quick("benchmarks/kernel.py")
    assert set(column(text, "Turbines")) == {20} and column(text, "Times faster")[0] == 1
    assert min(column(text, "Limit")) > 0 and max(column(text, "Million pairs a second")) > 0


def test_layout_driver(quick):
    text = quick("benchmarks/layout_driver.py")
    assert column(text, "LayoutDriver")[0] > column(text, "Best local solve")[0] > 0


def test_long_series(quick):
    (aep,) = column(quick("benchmarks/long_series.py"), "AEP, GWh")
    assert 0.4 < aep / (100 * 5e-3 * 8760) < 0.6  # the capacity factor, at a mean of 9.3 m/s


def test_optimizers(quick):
    energies = column(quick("benchmarks/optimizers.py"), "GWh")
    assert len(energies) >= 3 and 0.8 < min(energies) / (6 * 3.35e-3 * 8760) < 1


def test_records(quick):
    text = quick("benchmarks/records.py")
    assert column(text, "Median")[0] >= column(text, "Start (MWh)")[0] == 366_942  # Task 37's


def test_report(quick):
    turbines, _, megabytes = numbers(quick("benchmarks/report.py"))
    assert turbines == 80 and 0.1 < megabytes < 10


def test_startup(quick):
    _, helped, computed = rows(quick("benchmarks/startup.py"))
    assert (helped[0], helped[-1], computed[0]) == ("wfopt --help", "no", "wfopt aep horns-rev-1")


def test_aep_gradient(quick):
    fused, implicit = column(quick("benchmarks/aep_gradient.py", peer=True), "Gradient differs by")
    assert max(fused, implicit) < 1e-8


def test_boundary_query(quick):
    constraint = quick("benchmarks/boundary_query.py", peer=True).partition("The boundary constraint")[2]
    assert column(constraint, "Distances differ by (m, RMS)")[0] < 1e-4


def test_floris_gradient(quick):
    floris, ramps, hard = column(quick("benchmarks/floris_gradient.py", peer=True), "AEP (GWh)")
    assert hard == floris == pytest.approx(ramps, rel=1e-4)


def test_growth(quick):
    _, (turbines, *figures) = rows(quick("benchmarks/growth.py", "--out", "out", peer=True))
    assert turbines == "6" and len(numbers(" ".join(figures))) == 8  # both peers have theirs
    assert Path("out/growth.png").read_bytes().startswith(b"\x89PNG")


def test_time_to_aep(quick):
    topfarm, ours = column(quick("benchmarks/time_to_aep.py", peer=True), "AEP (GWh)")
    assert ours >= topfarm > 366.9  # Task 37's start


def test_yaw(quick):
    none, floris, ours = column(quick("benchmarks/yaw.py", peer=True), "AEP by FLORIS (GWh)")
    assert none < floris <= ours


def test_presets(quick):
    assert min(column(quick("benchmarks/presets.py", peer=True), "PyWake (CPU s)")) > 0


def test_validation(quick):
    errors = {row[0]: float(row[-1]) for row in rows(quick("validation.py", data="measured"))[1:]}
    assert errors["`niayifar2016`"] <= 5.6  # PyWake's has 5.5
    assert errors["`bastankhah2014`"] > 2 * errors["`niayifar2016`"]


def test_siting(quick):
    free, ruled = column(quick("benchmarks/siting.py", "--only", "rules"), "AEP (GWh)")
    assert 0.1 < ruled / (15 * 5e-3 * 8760) < 0.6 > free / (15 * 5e-3 * 8760)  # capacity factors


def test_time_limit(quick):
    _, (farm, limit, *_, feasible) = rows(quick("benchmarks/time_limit.py"))
    assert (farm, limit, feasible) == ("6 turbines", "3", "yes")


def test_releases(quick):
    text = quick("benchmarks/releases.py", str(ROOT))
    (other,), (this,), (ratio,) = (column(text, key) for key in ("Other (s)", "This (s)", "Times faster"))
    assert ratio == pytest.approx(other / this, rel=0.01, abs=0.01)
