"""Each command, stopped in each phase, says so and gives the status of its signal."""

import signal
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals to send")

FLOW = "flow case.yaml --direction 0 --speed 8 --out map.png"
PHASES = [
    ("optimize case.yaml --out run", "cli.optimize.load_case"),
    ("optimize case.yaml --out run", "optimization.run.compile_first"),
    ("optimize case.yaml --out run", "optimization.runtime.job.Job.start"),
    ("tradeoff case.yaml --out run", "cli.tradeoff.trade_off"),
    ("aep case.yaml", "cli.console.tell_if_compiling"),
    ("aep case.yaml --out run", "cli.console.tell_if_compiling"),
    (FLOW, "cli.console.tell_if_compiling"),
    ("check case.yaml", "cli.check.load_case"),
    ("cases iea37-16 run", "cli.cases.copy_case"),
]


def work(went_on):
    for _ in range(1000):
        time.sleep(0.01)
    went_on.append(True)


@pytest.mark.parametrize(("number", "status"), [("SIGINT", 130), ("SIGTERM", 143)])
@pytest.mark.parametrize(("line", "phase"), PHASES)
def test_a_signal_before_any_result(wfopt, write_case, monkeypatch, line, phase, number, status):
    def stopped(*_, **__):
        signal.raise_signal(getattr(signal, number))
        work(went_on)

    went_on = []
    write_case(economics="{depth: 30}")
    monkeypatch.setattr(f"wfopt_mdao.{phase}", stopped)
    answer = wfopt(line)
    assert (answer.status, answer.err.splitlines()[-1]) == (status, "wfopt: interrupted")
    assert not went_on and not Path("run").exists()


def in_a_finalizer(went_on):
    class Handle:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    Handle()
    work(went_on)


def in_an_import(went_on):
    try:
        signal.raise_signal(signal.SIGTERM)
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None
    went_on.append(True)


@pytest.mark.parametrize("stopped", [in_a_finalizer, in_an_import])
def test_a_signal_that_other_code_drops_or_disguises(wfopt, monkeypatch, stopped):
    went_on = []
    monkeypatch.setattr("wfopt_mdao.cli.cases.case_names", lambda: stopped(went_on))
    answer = wfopt("cases")
    assert (answer.status, answer.err, went_on) == (143, "wfopt: interrupted\n", [])
