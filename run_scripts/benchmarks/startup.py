"""Time the command from start to exit: its help, a first run that compiles, and later runs."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import harness

HELP, AEP = ("--help",), ("aep", "horns-rev-1")


def measure(arguments: tuple[str, ...], repeats: int, cache: str | None) -> list[str]:
    """The median time, the peak memory, and whether any run said that it was compiling."""
    wfopt = shutil.which("wfopt", path=Path(sys.executable).parent) or sys.exit("wfopt is not installed here")
    variables = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    with tempfile.TemporaryFile("w+") as log:
        options = {"env": variables, "stdout": subprocess.DEVNULL, "stderr": log}
        runs = [harness.watch([wfopt, *arguments], **options) for _ in range(repeats)]
        log.seek(0)
        said = log.read()
    statuses, seconds, peaks = zip(*runs, strict=True)
    if any(statuses):
        sys.exit(f"wfopt {' '.join(arguments)} failed: {said}")
    return [f"{statistics.median(seconds):.2f}", f"{max(peaks):,.0f}", "yes" if "Compiling" in said else "no"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one run of each, and none with an empty cache")
    quick = parser.parse_args().quick
    repeats, aep = 1 if quick else 5, f"wfopt {' '.join(AEP)}"
    rows = [["wfopt --help", *measure(HELP, repeats, None)]]
    with tempfile.TemporaryDirectory() as cache:
        if not quick:
            rows.append([f"{aep}, first run", *measure(AEP, 1, cache)])
        rows.append([aep, *measure(AEP, repeats, None if quick else cache)])
    print(f"From start to exit. {harness.machine()}.\n")
    harness.print_table(["", "Time (s)", "Peak memory (MB)", "Says it compiles"], rows)


if __name__ == "__main__":
    main()
