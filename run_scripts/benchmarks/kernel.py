"""Time the sweep by itself: its pairs a second beside this processor's limit, and 1,000 turbines.

A pair is one wake at one rotor in one condition, in one pass. Pairs out of a wake's reach are not counted.
The limit is the divider's: a Gaussian pair takes a division and a square root downwind, and a division
upwind, and nothing else is counted. The time of each is measured here on independent vectors.
"""

import argparse
import ctypes
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import harness
import numpy as np

SPACING = 7  # rotor diameters, as at Horns Rev 1


def seconds_per_number(operation: Callable[[Any], Any]) -> float:
    """The least time that one core takes for an operation, when none waits for another's result."""
    from wfopt_mdao.formula.machine import LANES
    from wfopt_mdao.formula.records import Banks, aligned, compile_assignments, slot

    vectors, targets = 8, np.zeros(20_000, np.int32)
    assignment = {slot("target", "result"): operation(slot("target", "operand"))}
    banks = Banks(("operand", "result"), depth=vectors)
    function = compile_assignments(assignment, banks, each_target=True, width=vectors)
    run = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 6)(function.address)
    record = aligned(2 * vectors * LANES)
    record[:] = np.random.default_rng(0).uniform(1, 2, record.size)
    times = []
    for _ in range(50):
        start = time.perf_counter()
        run(0, record.ctypes.data, 0, 0, targets.ctypes.data, targets.size)
        times.append(time.perf_counter() - start)
    return min(times) / (targets.size * vectors * LANES)


def divider() -> dict[str, Any]:
    return {"division": seconds_per_number(lambda a: 1 / a), "root": seconds_per_number(np.sqrt)}


def sweep(turbines: int | None, most_threads: int, repeats: int) -> dict[str, Any]:
    """AEP with its gradient on Horns Rev 1, or on a synthetic grid of its turbines, in its wind.

    The counts of threads take turns, so that a change in the machine's pace affects them alike.
    """
    os.environ["NUMBA_NUM_THREADS"] = str(most_threads)  # read when Numba is imported
    import numba

    import wfopt_mdao
    from wfopt_mdao.flow.farm import FarmFlow

    case = wfopt_mdao.load_case("horns-rev-1")
    if turbines:
        grid = np.array(np.divmod(np.arange(turbines), np.ceil(np.sqrt(turbines))))
        x, y = (SPACING * grid + np.random.default_rng(0).uniform(-1, 1, grid.shape)) * case.turbine.diameter
        case = replace(case, layout=wfopt_mdao.Layout(x, y), count=turbines, site=None)
    flow, x, y = FarmFlow(case), case.layout.x, case.layout.y
    flow.energy(x, y)
    downwind = flow.sweep.pairs
    flow.energy(x, y, gradient=True)
    pairs, times = flow.sweep.pairs - downwind, np.empty((repeats, most_threads, 2))
    for repeat, thread in np.ndindex(repeats, most_threads):
        numba.set_num_threads(thread + 1)
        wall, processor = time.perf_counter(), time.process_time()
        flow.energy(x, y, gradient=True)
        times[repeat, thread] = time.perf_counter() - wall, time.process_time() - processor
    wall, processor = np.median(times, axis=0).T.tolist()
    return {"turbines": x.size, "wall": wall, "processor": processor, "pairs": pairs, "downwind": downwind}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    quick = parser.parse_args().quick
    farms = [(20, 3)] if quick else [(None, 101), (1000, 7)]  # turbines and repeats
    measure = partial(harness.run, sys.executable, sweep)
    if not quick:
        measure(turbines=2, most_threads=1, repeats=1)  # so that compiling counts in no peak
    each, rows = harness.run(sys.executable, divider), []
    for turbines, repeats in farms:
        run = measure(turbines=turbines, most_threads=min(harness.cores(), 2), repeats=repeats)
        for threads, (wall, processor) in enumerate(zip(run["wall"], run["processor"], strict=True), 1):
            least = (run["pairs"] * each["division"] + run["downwind"] * each["root"]) / threads
            times = [f"{1000 * seconds:,.1f}" for seconds in (wall, processor)]
            rates = [f"{run['pairs'] / seconds / 1e6:,.0f}" for seconds in (wall, least)]
            gain = f"{run['wall'][0] / wall:.2f}"
            rows.append(
                [f"{run['turbines']:,}", str(threads), *times, gain, f"{run['peak_mb']:,.0f}", *rates]
            )
    # Cores that share a divider or a cache slow each other, whatever runs on them.
    with ThreadPoolExecutor(2) as pool:
        alone = partial(measure, turbines=turbines, most_threads=1, repeats=3)
        pair = [future.result()["wall"][0] for future in [pool.submit(alone), pool.submit(alone)]]
    print(f"AEP with its gradient, 360 × 23 conditions. {harness.machine()}.")
    print(
        f"A division takes {1e9 * each['division']:.2f} ns, and a square root {1e9 * each['root']:.2f} ns.\n"
    )
    header = ["Turbines", "Threads", "Median (ms)", "CPU (ms)", "Times faster", "Peak memory (MB)"]
    harness.print_table([*header, "Million pairs a second", "Limit"], rows)
    apart = sum(run["wall"][0] / wall for wall in pair)
    print(f"\nOn the last farm, two separate processes of one thread do {apart:.2f} times the work of one.")


if __name__ == "__main__":
    harness.serve(divider, sweep)
    main()
