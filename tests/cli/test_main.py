import os
import subprocess
import sys
from io import BytesIO, TextIOWrapper

import pytest

from wfopt_mdao.cli.main import main

HEAVY = {"numpy", "scipy", "numba", "openmdao", "matplotlib", "shapely", "yaml", "tqdm"}


@pytest.mark.parametrize("arguments", [["--help"], ["optimize", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "wfopt_mdao", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.stdout.startswith("usage: wfopt")
    assert "wfopt_mdao.cli.main" in imported
    assert not imported & HEAVY


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("optimise iea37-16", "'optimise'"),
        ("optimize iea37-16", "--out"),
        ("optimize iea37-16 --out a --seed -1", "--seed: must be a whole number of at least 0"),
        ("optimize iea37-16 --out a --workers 0", "--workers: must be a whole number of at least 1"),
        ("optimize iea37-16 --out a --time-limit nan", "--time-limit: must be a number of seconds"),
        ("optimize iea37-16 --out a --time-limit 1min", "--time-limit: must be a number of seconds"),
        ("aep missing.yaml", "missing.yaml"),
        ("check iea37-cs5", "iea37-cs5"),
        ("aep iea37-16 --layout missing.csv", "missing.csv"),
    ],
)
def test_bad_arguments_get_one_line(refused, tmp_path, line, cause):
    assert cause in refused(line)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["aep", "check", "optimize --out run"])
def test_a_fault_in_the_case_file_is_named_with_its_file(refused, write_case, command):
    write_case(wake="{model: bastankah2014}")
    error = refused(f"{command} case.yaml")
    assert "case.yaml" in error and "did you mean 'bastankhah2014'" in error


def test_an_interrupt_ends_quietly(wfopt, monkeypatch):
    def interrupt(options):
        raise KeyboardInterrupt

    monkeypatch.setattr("wfopt_mdao.cli.cases.run", interrupt)
    answer = wfopt("cases")
    assert (answer.status, answer.err) == (130, "wfopt: interrupted\n")


def test_a_name_that_the_output_cannot_encode_is_escaped(monkeypatch):
    output = TextIOWrapper(BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", output)
    assert main(["cases"]) == 0
    assert rb"in the \xd8resund" in output.buffer.getvalue()


def test_a_reader_that_leaves_causes_no_traceback():
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([sys.executable, "-m", "wfopt_mdao", "cases"], stdout=write, stderr=subprocess.PIPE)
    os.close(write)
    assert (done.returncode, done.stderr) == (141, b"")
