"""A kernel's cached code holds that of its callees, so it must not outlive a change to any of them."""

import os
import subprocess
import sys
from pathlib import Path

from wfopt_mdao import jit

KERNEL = """
from wfopt_mdao.callee import factor
from wfopt_mdao.jit import entry, is_compiled

@entry()
def kernel(x):
    return factor() * x

print(is_compiled(kernel), kernel(10))
"""
CALLEE = """
from wfopt_mdao.constants import FACTOR
from wfopt_mdao.jit import inner

@inner()
def factor():
    return FACTOR
"""


def test_a_change_two_files_away_is_compiled_anew(tmp_path):
    package = tmp_path / "wfopt_mdao"
    package.mkdir()
    files = {"__init__": "", "jit": Path(jit.__file__).read_text(), "kernel": KERNEL, "callee": CALLEE}
    for name, source in files.items():
        (package / f"{name}.py").write_text(source)

    def run(factor):
        (package / "constants.py").write_text(f"FACTOR = {factor}")
        command = [sys.executable, "-B", "-c", "import wfopt_mdao.kernel"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [run(2), run(2), run(3)] == [["False", "20"], ["True", "20"], ["False", "30"]]
