"""Time and memory of `wfopt aep` for 100 turbines under twenty years of synthetic ten-minute wind.

Each run is a new process, and is timed from the CSV file to the printed result.
"""

import argparse
import contextlib
import io
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import harness

ROWS = 20 * 52_596
# How the series is saved: the decimals of its directions, and its delimiter and decimal mark.
FORMS = {
    "whole": ("Whole degrees", 0, ",", "."),
    "unrounded": ("Unrounded directions", 10, ",", "."),
    "german": ("Unrounded, with semicolons and decimal commas", 10, ";", ","),
}


def write_case(folder: str, rows: int, form: str) -> dict[str, Any]:
    import numpy as np

    _, decimals, delimiter, mark = FORMS[form]
    rng = np.random.default_rng(0)
    points = 7 * 126.0 * np.mgrid[:10, :10].reshape(2, -1).T + rng.uniform(-200, 200, (100, 2))
    np.savetxt(Path(folder, "layout.csv"), points, delimiter=",", header="x,y", comments="")
    times = (np.datetime64("2000-01-01T00:00") + 10 * np.arange(rows)).astype(str).tolist()
    direction, speed = np.degrees(rng.vonmises(4.4, 0.7, rows)) % 360, 10.5 * rng.weibull(2.2, rows)
    speed[::1000] = np.nan  # gaps, as any real series has
    lines = (f"{t},{d:.{decimals}f},{u:.4f}\n" for t, d, u in zip(times, direction, speed, strict=True))
    text = "time,direction,speed\n" + "".join(lines)
    Path(folder, "wind.csv").write_text(text.replace(",", delimiter).replace(".", mark))
    Path(folder, "case.yaml").write_text(
        "turbine: nrel-5mw\nwind: {file: wind.csv}\nlayout: {file: layout.csv}\n"
    )
    return {}


def aep(folder: str) -> dict[str, Any]:
    start = time.perf_counter()
    from wfopt_mdao.cli.main import main

    with contextlib.redirect_stdout(io.StringIO()) as printed:
        main(["aep", folder, "--json"])
    result = json.loads(printed.getvalue())
    return {"seconds": time.perf_counter() - start, "cpu": time.process_time(), "aep": result["aep_gwh"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    parser.add_argument(
        "--form", choices=FORMS, action="append", help="how the series is saved (default: each)"
    )
    options = parser.parse_args()
    rows, table = ROWS // 200 if options.quick else ROWS, []
    for form in options.form or (["unrounded"] if options.quick else FORMS):
        with tempfile.TemporaryDirectory() as folder:
            # In a process of its own, since a child's peak memory starts from its parent's.
            harness.run(sys.executable, write_case, folder=folder, rows=rows, form=form)
            found = harness.run(sys.executable, aep, folder=folder)
        figures = (
            f"{found['seconds']:.1f}",
            f"{found['cpu']:.1f}",
            f"{found['peak_mb']:.0f}",
            f"{found['aep']:.3f}",
        )
        table.append([FORMS[form][0], *figures])
    print(f"{rows:,} rows, 100 turbines; {harness.machine()}")
    harness.print_table(["Series", "Wall, s", "CPU, s", "Peak, MB", "AEP, GWh"], table)


if __name__ == "__main__":
    harness.serve(write_case, aep)
    main()
