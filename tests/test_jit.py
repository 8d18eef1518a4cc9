"""The cache of compiled code: never stale, and never a reason to fail."""

import errno
import os
import runpy
import subprocess
import sys
from pathlib import Path
from threading import Event

import numba
import pytest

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
    """A kernel's cached code holds that of its callees."""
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


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Makes a kernel that is not in memory, as in a new process. It adds 0x12345678."""
    (source := tmp_path / "tiny.py").write_text("def shifted(x):\n    return x + 0x12345678\n")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(jit, "_told", Event())
    return lambda: jit.entry()(runpy.run_path(str(source), run_name=jit.__name__)["shifted"])


def replaced(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


DAMAGE = {
    "empty": replaced(lambda data: b""),
    "cut": replaced(lambda data: data[: len(data) // 2]),
    "zeroed": replaced(lambda data: bytes(len(data))),
    "text": replaced(lambda data: b"not a cache"),
    "one bit": replaced(lambda data: data[:60] + bytes([data[60] ^ 1]) + data[61:]),
    "gone": Path.unlink,
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_mended(new_kernel, tmp_path, caplog, suffix, damage):
    new_kernel()(1)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    DAMAGE[damage](path)
    second, third = new_kernel(), new_kernel()
    assert (jit.is_compiled(second), second(1)) == (False, 0x12345679)
    assert (jit.is_compiled(third), third(1), len(third.kernel.stats.cache_hits)) == (True, 0x12345679, 1)
    assert not caplog.records


def test_garbled_machine_code_that_would_load_is_not_run(new_kernel, tmp_path):
    new_kernel()(1)
    (path,) = tmp_path.rglob("*.nbc")
    if (constant := (0x12345678).to_bytes(4, "little")) not in path.read_bytes():
        pytest.skip("this processor does not hold the constant in one piece")
    path.write_bytes(path.read_bytes().replace(constant, (0x12345600).to_bytes(4, "little")))
    assert new_kernel()(1) == 0x12345679


def test_code_for_other_arguments_is_not_taken(new_kernel, tmp_path):
    kernel = new_kernel()
    kernel(1), kernel(0.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert new_kernel()(0.5) == 0x12345678 + 0.5


def full_disk(tmp_path, monkeypatch):
    def replace(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", replace)


def folder_for_index(tmp_path, monkeypatch):
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()


def no_folder(tmp_path, monkeypatch):
    """Not even root can make a folder in a file."""
    (file := tmp_path / "__pycache__").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(file))
    monkeypatch.setattr("numba.misc.appdirs.AppDirs.user_cache_dir", str(file))


@pytest.mark.parametrize("obstruct", [full_disk, folder_for_index, no_folder])
def test_code_that_cannot_be_kept_runs_with_one_note(new_kernel, tmp_path, monkeypatch, caplog, obstruct):
    new_kernel()(1)
    obstruct(tmp_path, monkeypatch)
    kernel = new_kernel()
    assert (kernel(0.5), kernel(1j)) == (0x12345678 + 0.5, 0x12345678 + 1j)
    (note,) = caplog.messages
    assert "cannot be kept" in note and "NUMBA_CACHE_DIR" in note
