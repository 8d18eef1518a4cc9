"""Run by `test_ranks` under mpiexec. Prints what it saw as JSON."""

import json
import os
import time
from dataclasses import replace

import numpy as np

from wfopt_mdao import load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.sweep import kernel
from wfopt_mdao.parallel import run_on_ranks
from wfopt_mdao.parallel.launch import launched
from wfopt_mdao.parallel.task_runner import TaskRunner

RANK = launched()[1]
sweep, chunks = kernel.sweep, []
kernel.sweep = lambda *arguments: chunks.extend(arguments[2].bounds) or sweep(*arguments)


def look(context, item, stop):
    return {"rank": RANK, "cpu": time.process_time(), "chunks": len(chunks)}


def fail_away(context, item, stop):
    if RANK:
        raise ZeroDivisionError(item)
    return item


def until_stopped(context, item, stop):
    while not stop[0]:
        time.sleep(0.01)
    return RANK


def gradient(flow):
    energy = flow.energy(flow.case.layout.x, flow.case.layout.y, gradient=True)
    return np.r_[energy.turbine_aep, energy.gradient["x"], energy.gradient["y"]]


def main():
    runner, seen = TaskRunner(1, os.getpid), {}
    flow = FarmFlow(load_case("horns-rev-1"))
    spread = gradient(flow)
    seen["chunks"] = [each["chunks"] for each in runner.map(look, range(runner.size))[:2]]
    (alone,) = runner.map(lambda *_: gradient(FarmFlow(replace(flow.case))), [0])  # a task keeps to its rank
    seen["same"] = bool(np.array_equal(spread, alone))

    before = runner.map(look, range(2))[1]
    time.sleep(1.0)
    seen["idle_cpu"] = runner.map(look, range(2))[1]["cpu"] - before["cpu"]
    seen["stopped"] = runner.map(until_stopped, range(2), time.perf_counter() + 0.1)
    seen["lost"] = [k for k, item in enumerate(runner.map(fail_away, range(40))) if item != k]
    seen["failures"], seen["size"] = runner.failures, runner.size
    print(json.dumps(seen), flush=True)
    raise RuntimeError("rank 0 crashes")


if __name__ == "__main__":
    run_on_ranks(main)
