import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import openmdao.api as om
import pytest

STORED = Path(__file__).parents[1] / "stored" / "format-1"  # never to be written again

pytestmark = pytest.mark.usefixtures("undrawn")


def summary():
    return json.loads(Path("run/summary.json").read_text())


def files():
    return {path.name: path.read_bytes() for path in Path("run").iterdir()}


def aep_on_disk(wfopt, more=""):
    return json.loads(wfopt(f"aep case.yaml --layout run/layout.csv --json {more}").out)["aep_gwh"]


@pytest.fixture
def stored(wfopt):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


def test_a_killed_run_leaves_its_best_layout_and_goes_on(wfopt, write_case):
    # Stages, since a search would first compile; tests/optimization resumes one from each of its states.
    write_case(optimize=f"{{stages: {[{'wec': 2}, {'wec': 1}] * 1000}}}")
    command = [sys.executable, "-m", "wfopt_mdao", "optimize", "case.yaml", "--out=run", "--seed=5"]
    with subprocess.Popen(
        [*command, "--workers=1", "--time-limit=600"], stderr=subprocess.DEVNULL
    ) as process:
        try:
            while (
                not Path("run/summary.json").exists() or summary()["aep_gwh"] <= summary()["initial_aep_gwh"]
            ):
                assert process.poll() is None
                time.sleep(0.05)
        finally:
            process.kill()
    killed = summary()
    assert (killed["finished"], killed["feasible"]) == (False, True)
    assert aep_on_disk(wfopt) == pytest.approx(killed["aep_gwh"], rel=1e-12)

    assert wfopt(f"optimize case.yaml --out run --resume --time-limit {killed['seconds'] + 0.3}").status == 0
    assert (summary()["finished"], summary()["seed"]) == (True, 5)
    assert summary()["aep_gwh"] >= killed["aep_gwh"] and summary()["seconds"] > killed["seconds"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals to send")
@pytest.mark.parametrize(("number", "status", "reports"), [("SIGINT", 130, True), ("SIGTERM", 143, False)])
def test_a_signal_ends_the_run_with_all_its_files(wfopt, write_case, monkeypatch, number, status, reports):
    def place(job):
        job.start()
        os.kill(os.getpid(), getattr(signal, number))
        for _ in range(1000):
            time.sleep(0.01)
            if reports:
                job.report(0.5, "working")
        pytest.fail("the run went on")

    monkeypatch.setattr("wfopt_mdao.optimization.run.method", lambda name: place)
    write_case()
    before = signal.getsignal(getattr(signal, number))
    answer = wfopt("optimize case.yaml --out run")
    assert answer.status == status and "--resume" in answer.err
    assert {"layout.csv", "layout.png", "summary.json", "checkpoint.json"} <= set(files())
    assert summary()["finished"] is False
    assert signal.getsignal(getattr(signal, number)) == before


def test_another_run_stays_unless_forced(wfopt, refused, write_case):
    write_case()
    assert "a new one starts" in wfopt("optimize case.yaml --out run --resume").err
    before = files()
    assert "run: holds another run" in refused("optimize case.yaml --out run")
    assert "seed 0, not 1" in refused("optimize case.yaml --out run --resume --seed 1")
    assert "not allowed with" in refused("optimize case.yaml --out run --resume --force")
    assert "has finished" in wfopt("optimize case.yaml --out run --resume").out
    write_case(wake="{model: jensen}")
    assert "checkpoint.json: the checkpoint is of another case, which differs in wake" in refused(
        "optimize case.yaml --out run --resume"
    )
    assert files() == before
    assert wfopt("optimize case.yaml --out run --force --seed 1").status == 0
    assert summary()["seed"] == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[: len(text) // 2], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: "[]", "is damaged"),
        (lambda text: text.replace('"points":[[', '"points":[[1e9,0],['), "is damaged"),
        (lambda text: text.replace('"format_version":1', '"format_version":2'), "has format_version 2"),
    ],
)
def test_a_damaged_or_newer_checkpoint_is_refused(stored, refused, change, cause):
    path = Path("run/checkpoint.json")
    path.write_text(change(path.read_text()))
    before = files()
    assert f"checkpoint.json: {cause}" in refused("optimize case.yaml --out run --resume")
    assert files() == before


def test_a_run_of_format_1_opens_and_resumes(stored, wfopt):
    then = summary()
    assert aep_on_disk(wfopt, "--yaw run/yaw.csv") == pytest.approx(then["aep_gwh"], rel=1e-9)
    assert wfopt("optimize case.yaml --out run --resume --time-limit 1e-3").status == 0
    now = summary()
    assert now["aep_gwh"] == pytest.approx(then["aep_gwh"], rel=1e-9)  # so heights and yaw came back too
    assert now.keys() >= then.keys()
    assert [stage["aep_gwh"] for stage in now["stages"]] == [stage["aep_gwh"] for stage in then["stages"]]


def test_the_recorder_and_the_diagram_stay_in_the_folder(wfopt, write_case, tmp_path):
    write_case()
    before = set(tmp_path.iterdir())
    assert wfopt("optimize case.yaml --out run --record --n2").status == 0
    assert set(tmp_path.iterdir()) - before == {tmp_path / "run"}
    assert {path.name for path in Path("run/openmdao").iterdir()} == {"cases-1.sql", "n2-1.html"}
    assert Path("run/openmdao/n2-1.html").read_text(encoding="utf-8").lstrip().lower().startswith("<!doctype")
    iterates = om.CaseReader("run/openmdao/cases-1.sql").get_cases("driver")
    assert len({each.name for each in iterates}) == len(iterates)
    assert {each["wec_factor"][0] for each in iterates} == {1, 2}
    assert min(abs(each["AEP_farm"][0] / 1e9 - summary()["aep_gwh"]) for each in iterates) < 1e-6


def test_a_run_with_no_driver_records_its_final_design(stored, wfopt):
    assert wfopt("optimize case.yaml --out run --resume --time-limit 1e-3 --record").status == 0
    (final,) = om.CaseReader("run/openmdao/cases-1.sql").get_cases("driver")
    assert final["AEP_farm"][0] / 1e9 == pytest.approx(summary()["aep_gwh"], rel=1e-12)
