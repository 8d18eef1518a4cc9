"""Time this checkout beside another, in turns: the sweep, and a tiny optimization with and without a
cache.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import harness
from kernel import sweep

HERE = Path(__file__).parents[2]
TINY = f"""
turbine: nrel-5mw
wind: {{file: {HERE / "cases/horns-rev-1/wind.csv"}, directions: 36}}
layout: {{count: 6}}
site: {{include: [[[0, 0], [1500, 0], [1500, 1500], [0, 1500]]]}}
optimize: {{search: {{starts: 4, moves: 20}}}}
"""
CABLES = "economics: {depth: 30, cables: {substations: [[700, -600]]}}"


def swept(turbines: int | None, repeats: int) -> float:
    return harness.run(sys.executable, sweep, turbines=turbines, most_threads=1, repeats=repeats)["wall"][0]


def optimized(case: str) -> list[float]:
    """The seconds of a first run, on an empty cache, and of a second."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.yaml").write_text(case)
        command = [sys.executable, "-m", "wfopt_mdao", "optimize", ".", "--out", "out", "--force"]
        quiet = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        variables = os.environ | {"NUMBA_CACHE_DIR": folder}
        runs = [harness.watch(command, cwd=folder, env=variables, **quiet) for _ in range(2)]
    if any(status for status, _, _ in runs):
        sys.exit(f"wfopt optimize failed in {os.environ['PYTHONPATH']}")
    return [seconds for _, seconds, _ in runs]


def timed(checkout: Path, quick: bool) -> dict[str, float]:
    os.environ["PYTHONPATH"] = str(checkout.resolve())
    if quick:
        return {"20 turbines with gradient": swept(20, 3)}
    times = {"Horns Rev 1 with gradient": swept(None, 51), "1,000 turbines with gradient": swept(1000, 3)}
    times["First optimization"], times["Later optimization"] = optimized(TINY)
    times["First optimization with cables"], times["Later optimization with cables"] = optimized(
        TINY + CABLES
    )
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout, as `git worktree add` makes one")
    parser.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    parser.add_argument("--turns", type=int, default=1, help="the medians are of so many")
    options = parser.parse_args()
    with patch.dict(os.environ):
        turns = [[timed(each, options.quick) for each in (options.other, HERE)] for _ in range(options.turns)]
    rows = []
    for name in turns[0][0]:
        other, here = (statistics.median(turn[side][name] for turn in turns) for side in range(2))
        rows.append([name, f"{other:.4g}", f"{here:.4g}", f"{other / here:.2f}"])
    print(f"The sweeps are on one thread. {harness.machine()}.\n")
    harness.print_table(["", "Other (s)", "This (s)", "Times faster"], rows)


if __name__ == "__main__":
    main()
