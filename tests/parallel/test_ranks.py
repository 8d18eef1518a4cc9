"""On two real ranks of this machine. A hang ends as a failure, by mpiexec's own time-out."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from wfopt_mdao import load_case, optimize
from wfopt_mdao.io.layouts import read_layout

MPIEXEC = shutil.which(
    "mpiexec", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
)
needs_mpi = pytest.mark.skipif(not (MPIEXEC and find_spec("mpi4py")), reason="needs mpi4py and mpiexec")
CASE = """
turbine: iea-3.35mw
wind: {file: wind.csv}
site: {circle: {center: [0, 0], radius: 600}}
layout: {count: 6}
optimize: {search: {starts: 16, moves: 80}}
"""


def on_two_ranks(*arguments, folder=None):
    command = [MPIEXEC, "-n", "2", sys.executable, *map(str, arguments)]
    variables = os.environ | {"MPIEXEC_TIMEOUT": "300"}
    return subprocess.run(command, capture_output=True, text=True, cwd=folder, env=variables, timeout=320)


@pytest.fixture(scope="module")
def probe():
    return on_two_ranks(Path(__file__).with_name("on_two_ranks.py"))


@pytest.fixture
def seen(probe):
    assert probe.stdout.startswith("{"), probe.stderr
    return json.loads(probe.stdout.splitlines()[0])


@needs_mpi
def test_a_sweep_is_shared_and_equal_to_the_last_bit(seen):
    ours, theirs = seen["chunks"]
    assert min(ours, theirs) > 0.4 * (ours + theirs)
    assert seen["same"]


@needs_mpi
def test_an_idle_rank_sleeps(seen):
    assert seen["idle_cpu"] < 0.25  # of one second, which a rank that spins would use up


@needs_mpi
def test_a_deadline_reaches_both_ranks(seen):
    assert seen["stopped"] == [0, 1]


@needs_mpi
def test_a_failing_rank_loses_one_task_for_each_of_its_workers(seen):
    assert seen["lost"] == list(range(1, seen["size"]))
    assert seen["failures"][0] == "RankError('rank 1: ZeroDivisionError(1)')"


@needs_mpi
def test_a_crash_of_rank_0_ends_both(probe):
    assert (probe.returncode, probe.stderr.count("Traceback")) == (1, 1)
    assert "RuntimeError: rank 0 crashes" in probe.stderr


@needs_mpi
@pytest.mark.slow
def test_a_counted_search_is_that_of_one_process_and_is_told_once(tmp_path):
    (tmp_path / "wind.csv").write_text("direction,speed,probability\n270,9,0.5\n200,8,0.3\n130,9,0.2\n")
    (tmp_path / "case.yaml").write_text(CASE)
    case = load_case(tmp_path / "case.yaml")
    alone = optimize(case, seed=2, workers=1)
    done = on_two_ranks("-m", "wfopt_mdao", "optimize", "case.yaml", "--out=run", "--seed=2", folder=tmp_path)
    assert (done.returncode, done.stdout.count("Wrote"), done.stderr.count("100%")) == (0, 1, 1), done.stderr
    assert "failed" not in done.stderr and "search (starts 16, moves 80" in done.stdout
    layout = read_layout(tmp_path / "run" / "layout.csv", case)
    assert (layout.x.tolist(), layout.y.tolist()) == (alone.x.tolist(), alone.y.tolist())


@needs_mpi
def test_bad_input_is_one_line_and_ends_both():
    done = on_two_ranks("-m", "wfopt_mdao", "aep", "missing.yaml")
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (2, "")
    assert line.startswith("wfopt: error: missing.yaml")


def test_a_launch_without_mpi4py_gives_the_install_command():
    code = "import sys; sys.modules['mpi4py'] = None; from wfopt_mdao.cli.main import main; sys.exit(main())"
    variables = os.environ | {"PMI_SIZE": "2", "PMI_RANK": "0"}
    done = subprocess.run(
        [sys.executable, "-c", code, "cases"], capture_output=True, text=True, env=variables
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert 'pip install ".[mpi]"' in done.stderr


SPARSE = """
from wfopt_mdao.parallel import run_on_ranks

def main():
    import openmdao.api as om
    from wfopt_mdao.optimization.drivers.choice import make_driver

    problem = om.Problem(driver=make_driver("ipopt"), reports=False)
    problem.model.add_subsystem("part", om.ExecComp("f = (x - 3)**2"), promotes=["*"])
    problem.model.add_design_var("x")
    problem.model.add_objective("f")
    print(problem.setup().run_driver().success)

run_on_ranks(main)
"""


@needs_mpi
@pytest.mark.skipif(not (find_spec("pyoptsparse") and find_spec("cyipopt")), reason="needs pyOptSparse")
def test_pyoptsparse_does_not_wait_for_the_other_rank(tmp_path):
    done = on_two_ranks("-c", SPARSE, folder=tmp_path)
    assert (done.returncode, done.stdout) == (0, "True\n")
