import os
import subprocess
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parents[2] / "run_scripts" / "benchmarks"
SCRIPT = """
import sys
import harness

def hold(megabytes):
    return {"held": len(b"x" * (megabytes * 10**6))}

harness.serve(hold)
for megabytes in (120, 20, None):
    print(*harness.run(sys.executable, hold, megabytes=megabytes).values())
"""


@pytest.mark.skipif(not hasattr(os, "wait4"), reason="the benchmarks need Linux or macOS")
def test_each_contender_has_its_own_peak_memory_and_a_failure_stops_the_run(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    # The shell forks, so that the script does not inherit the peak of the process that runs the tests.
    command = ["sh", "-c", '"$0" script.py; exit $?', sys.executable]
    environment = os.environ | {"PYTHONPATH": str(BENCHMARKS)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    (large, large_peak), (small, small_peak) = (map(float, line.split()) for line in done.stdout.splitlines())

    assert (large, small) == (120e6, 20e6)
    assert large_peak - small_peak == pytest.approx(100, abs=5)
    assert done.returncode == 1 and "hold failed" in done.stderr


HANG = """
import multiprocessing, sys, time
import harness

def hang():
    multiprocessing.Pool(1).apply(time.sleep, [600])

if __name__ == "__main__":
    harness.serve(hang)
    print(harness.attempt(1.0, sys.executable, hang))
"""


@pytest.mark.skipif(not hasattr(os, "wait4"), reason="the benchmarks need Linux or macOS")
def test_a_contender_that_hangs_is_ended_with_its_workers(tmp_path):
    (tmp_path / "script.py").write_text(HANG)
    environment = os.environ | {"PYTHONPATH": str(BENCHMARKS)}
    # A worker that lived on would hold the pipes open until the time-out.
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True, timeout=60
    )
    assert (done.returncode, done.stdout) == (0, b"None\n")
