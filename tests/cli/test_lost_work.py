"""No command loses an input or another run's result."""

import errno
import subprocess
import sys
from pathlib import Path

import pytest

from wfopt_mdao.io.output import claimed_folder
from wfopt_mdao.plant.validation import InputError

HOLDER = """
from pathlib import Path
from wfopt_mdao.io.output import claimed_folder

with claimed_folder(Path("run")):
    print("held", flush=True)
    input()
"""
WRITERS = [
    "optimize case.yaml --force --out",
    "optimize case.yaml --resume --out",
    "optimize case.yaml --out",
    "aep case.yaml --force --out",
    "aep case.yaml --out",
]
LAYOUT = "x,y\n-400,0\n0,10\n400,0\n"


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_a_folder_is_refused_while_another_run_lives_and_no_longer(wfopt, refused, write_case):
    write_case(economics="{depth: 30}")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER], text=True, **pipes) as holder:
        try:
            assert holder.stdout.readline() == "held\n"
            for command in [*WRITERS, "tradeoff case.yaml --force --out", "cases iea37-16"]:
                for folder in ("run", "run/../run"):
                    assert "another run is writing there" in refused(f"{command} {folder}")
        finally:
            holder.kill()
    assert wfopt("cases iea37-16 run").status == 0
    assert not list(Path("run").glob(".*"))


def test_a_tradeoff_keeps_out_of_a_run_in_one_of_its_points(refused, write_case):
    write_case(economics="{depth: 30}")
    with claimed_folder(Path("run/point-2")):
        assert "point-2: another run is writing" in refused("tradeoff case.yaml --out run --force")
    assert not Path("run").exists()


def test_a_lock_that_its_holder_removes_meanwhile_is_taken_anew(tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl")

    def late(*arguments):
        monkeypatch.undo()
        (lock,) = tmp_path.iterdir()
        lock.unlink()
        fcntl.flock(*arguments)

    monkeypatch.setattr(fcntl, "flock", late)
    with claimed_folder(tmp_path), pytest.raises(InputError, match="another run"), claimed_folder(tmp_path):
        pytest.fail("both have the folder")


def test_a_file_system_without_locks_still_serves(wfopt, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    assert wfopt("cases iea37-16 run").status == 0


@pytest.mark.parametrize("command", WRITERS)
def test_the_cases_own_layout_is_never_replaced(refused, write_case, command):
    write_case(layout="{file: layout.csv}")
    Path("layout.csv").write_text(LAYOUT)
    before = files()
    error = refused(f"{command} .")
    assert "layout.csv: is an input of this run" in error and "--out run-2" in error
    assert files() == before


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
@pytest.mark.parametrize(
    ("read", "out"),
    [
        ("run/layout.csv", "run"),
        ("run/../run/layout.csv", "new/../run"),
        ("run/layout.csv", "alias"),
        ("soft.csv", "run"),
        ("hard.csv", "run"),
    ],
)
def test_an_input_is_known_by_any_path(refused, write_case, read, out):
    Path("run").mkdir()
    Path("run/layout.csv").write_text(LAYOUT)
    Path("alias").symlink_to("run")
    Path("soft.csv").symlink_to("run/layout.csv")
    Path("hard.csv").hardlink_to("run/layout.csv")
    write_case()
    assert "is an input" in refused(f"aep case.yaml --layout {read} --out {out} --force")
    write_case(layout=f"{{file: {read}}}")
    assert "is an input" in refused(f"optimize case.yaml --out {out} --force")
    assert Path("run/layout.csv").read_text() == LAYOUT


def test_an_input_is_not_cleared_away_with_an_earlier_run(refused, write_case):
    Path("run").mkdir()
    Path("run/summary.json").write_text('{"variables": [], "cable_length_m": 1}')
    Path("run/cables.csv").write_text(LAYOUT)
    write_case(layout="{file: run/cables.csv}")
    assert "cables.csv: is an input" in refused("optimize case.yaml --out run --force")


@pytest.mark.parametrize("name", ["run/point-2/layout.csv", "run/tradeoff.csv"])
def test_a_tradeoff_spares_its_start(refused, write_case, name):
    Path(name).parent.mkdir(parents=True)
    Path(name).write_text(LAYOUT)
    write_case(layout=f"{{file: {name}}}", economics="{depth: 30}")
    assert f"{Path(name)}: is an input" in refused("tradeoff case.yaml --out run --force")


def test_a_map_spares_its_input(refused, write_case):
    write_case()
    Path("points.svg").write_text(LAYOUT)
    assert "is an input" in refused(
        "flow case.yaml --direction 0 --speed 8 --points points.svg --out points.svg"
    )


def test_results_may_lie_beside_inputs_of_other_names(wfopt, write_case, undrawn):
    write_case()
    before = files()
    assert wfopt("aep case.yaml --out .").status == 0
    assert files().items() > before.items()
