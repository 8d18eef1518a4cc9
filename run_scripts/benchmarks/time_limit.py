"""Whether the command keeps its time limit on large synthetic cases, and what the search does in that
time.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter
from typing import Any

import harness
import numpy as np
import yaml
from scipy.signal import lfilter

CASES = Path(__file__).parents[2] / "cases"
HOURS = 11 * 8766
PARTS = ("series", "neighbours", "large", "zones", "bundled")


def optimized(folder: Path, case: dict[str, Any] | str, seconds: float) -> tuple[float, dict[str, Any]]:
    """The seconds from the command to its exit, and the summary."""
    if isinstance(case, dict):
        (folder / "case.yaml").write_text(yaml.safe_dump(case))
    command = [sys.executable, "-m", "wfopt_mdao", "optimize", folder if isinstance(case, dict) else case]
    command += ["--time-limit", str(seconds), "--out", folder / "out", "--force"]
    _, wall, _ = harness.watch(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return wall, json.loads((folder / "out/summary.json").read_text())


def moves_a_second(folder: Path, case: dict[str, Any]) -> float:
    """From the search's first move to its last, by its progress."""
    from wfopt_mdao import load_case, optimize

    (folder / "case.yaml").write_text(yaml.safe_dump(case))
    seen: dict[int, float] = {}

    def note(step: Any) -> None:
        if moves := re.search(r"([1-9][\d,]*) moves", step.label):
            seen.setdefault(int(moves[1].replace(",", "")), perf_counter())

    optimize(load_case(folder), time_limit=40, progress=note)
    return (max(seen) - min(seen)) / (seen[max(seen)] - seen[min(seen)])


def cluster(folder: Path, hours: int) -> dict[str, Any]:
    """The farms of `offshore-cluster`, for the most energy, under hourly wind whose directions are not
    rounded.
    """
    shutil.copytree(CASES / "offshore-cluster", folder, dirs_exist_ok=True)
    given, rng, memory = yaml.safe_load((folder / "case.yaml").read_text()), np.random.default_rng(0), 0.95
    gusts = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=(2, hours)))
    east, north = 7.5 * gusts + np.array([[3.4], [1.7]])  # m/s
    times = np.datetime64("2010-01-01T00:00") + 60 * np.arange(hours)
    rows = zip(times, np.hypot(east, north), np.degrees(np.arctan2(-east, -north)) % 360, strict=True)
    (folder / "hours.csv").write_text(
        "time,speed,direction\n" + "".join(f"{t},{u},{d}\n" for t, u, d in rows)
    )
    case = {key: given[key] for key in ("turbine", "layout", "fixed", "constraints", "site")}
    return case | {"wind": given["wind"] | {"file": "hours.csv", "height": 100}}


def square(turbines: int) -> dict[str, Any]:
    side = 800 * np.sqrt(turbines).item()
    return {
        "turbine": "nrel-5mw",
        "wind": {"file": str(CASES / "horns-rev-1/wind.csv")},
        "layout": {"count": turbines},
        "site": {"include": [[[0, 0], [side, 0], [side, side], [0, side]]]},
    }


def zoned() -> dict[str, Any]:
    corners = 150 + 800 * np.mgrid[:7, :6].reshape(2, -1).T
    zones = corners[:, None] + np.array([[0, 0], [300, 0], [300, 300], [0, 300]])
    cables = {"substations": [[2950, 2200]], "zones": zones.tolist()}
    return square(50) | {"economics": {"depth": 30, "cables": cables}, "optimize": {"objective": "lcoe"}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name:
        among = cluster(folder := Path(name), 200 if options.quick else HOURS)
        runs = {
            "series": [("60 among 300, 11 hourly years", among, limit) for limit in (60, 600)],
            "large": [("1,000 turbines", square(1000), limit) for limit in (5, 60)],
            "zones": [("50 turbines, 42 cable zones", zoned(), 5)],
            "bundled": [(each, each, 60) for each in ("offshore-cluster", "onshore-hills")],
        }
        chosen = [run for part in options.only for run in runs.get(part, [])]
        for label, case, limit in [("6 turbines", square(6), 3)] if options.quick else chosen:
            wall, found = optimized(folder, case, limit)
            gain = 100 * (found["aep_gwh"] / found["initial_aep_gwh"] - 1)
            moves = found["details"].get("moves", 0)
            rows.append(
                [
                    label,
                    str(limit),
                    f"{wall:.1f}",
                    f"{moves:,}",
                    f"{gain:.3f}",
                    "yes" if found["feasible"] else "no",
                ]
            )
        if "neighbours" in options.only and not options.quick:
            rose = among | {"wind": square(1)["wind"]}
            crowded, alone = (moves_a_second(folder, each) for each in (rose, rose | {"fixed": None}))
            print(f"Moves a second on a rose: {crowded:.0f} among 300 neighbours, and {alone:.0f} alone.")
    print(f"`wfopt optimize`, from start to exit. {harness.machine()}.\n")
    harness.print_table(["", "Limit (s)", "Time (s)", "Moves", "Gain in AEP (%)", "Feasible"], rows)


if __name__ == "__main__":
    main()
