"""Time and peak memory from 10 to 1,000 turbines in 360 × 23 conditions, beside PyWake and FLORIS.

The farms are synthetic: Horns Rev 1's turbine and wind, on a shaken square grid.
"""

import math
import random
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import aep_gradient
import floris_gradient
import harness

COUNTS = (10, 20, 50, 100, 200, 500, 1000)
# Any closer, and a wake takes 4 m/s below the turbine's table, where PyWake's gradient is not its AEP's.
SPACING, SHAKE = 640.0, 20.0  # m: 8 rotor diameters, and a quarter
MOST_SECONDS, MOST_MB = 20.0, 8000.0  # a peer stops before the size that should pass either
PATIENCE = 90.0  # s, with its imports
OURS, PYWAKE, FLORIS = "wfopt_mdao, with the gradient", "PyWake, with the gradient", "FLORIS, AEP alone"

Curve = dict[int, dict[str, Any]]  # by the count of turbines


def grid(count: int) -> list[list[float]]:
    shake, columns = random.Random(0), math.ceil(math.sqrt(count))
    places = zip(*(divmod(index, columns) for index in range(count)), strict=True)
    return [[SPACING * place + shake.uniform(-SHAKE, SHAKE) for place in axis] for axis in places]


def floris_input(layout: list[list[float]], quick: bool) -> dict[str, Any]:
    from wfopt_mdao import Layout

    farm = Layout(*layout, yaw=[0.0] * len(layout[0]))
    case = floris_gradient.study(quick)
    wind = replace(case.wind, height=case.turbine.hub_height, shear=0.0)
    case = replace(case, wind=wind, layout=farm, count=len(layout[0]), site=None)
    return floris_gradient.floris_input(case)


def climb(counts: list[int], measure: Callable[[int], dict[str, Any] | None], processes: int) -> Curve:
    """A peer's figures, as far as it may go. Its time grows as the count squared, its memory as the count."""
    curve: Curve = {}
    for count in counts:
        if curve:
            last, ratio = curve[max(curve)], count / max(curve)
            if last["seconds"] * ratio**2 > MOST_SECONDS or processes * last["peak_mb"] * ratio > MOST_MB:
                break
        if (result := measure(count)) is None:
            break
        curve[count] = result
    return curve


def plot(curves: dict[str, Curve], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplots(1, 2)
    for axes, key, label in zip(
        panels, ("seconds", "peak_mb"), ("Time (s)", "Peak memory (MB)"), strict=True
    ):
        for (name, curve), marker in zip(curves.items(), "os^", strict=True):
            axes.loglog(list(curve), [result[key] for result in curve.values()], marker=marker, label=name)
        axes.set(xlabel="Turbines", ylabel=label)
        axes.grid(alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=120)


def print_curves(curves: dict[str, Curve]) -> None:
    rows = []
    for count, own in curves[OURS].items():
        row = [f"{count:,}", f"{own['seconds']:.4f}", f"{own['peak_mb']:,.0f}"]
        for name in (PYWAKE, FLORIS):
            if peer := curves[name].get(count):
                ratio = peer["seconds"] / own["seconds"]
                row += [f"{peer['seconds']:.2f}", f"{peer['peak_mb']:,.0f}", f"{ratio:,.0f}"]
            else:
                row += ["", "", ""]
        rows.append(row)
    header = ["Turbines", "Ours (s)", "MB", "PyWake (s)", "MB", "Ratio", "FLORIS (s)", "MB", "Ratio"]
    harness.print_table(header, rows)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--counts", type=int, nargs="+", default=COUNTS, help="of turbines, 4 or more")
    parser.add_argument("--out", type=Path, help="a folder for growth.png")
    options = parser.parse_args()
    counts = [6] if options.quick else sorted(set(options.counts))
    if counts[0] < 4:
        parser.error("--counts must be 4 or more")
    python, cores = harness.peer_python(options.peer_python, "py_wake", "floris"), harness.cores()

    def ours(count: int) -> dict[str, Any]:
        repeats = 1 if options.quick else 3 if count > 200 else 15
        return harness.run(
            sys.executable, aep_gradient.ours, flow="fused", repeats=repeats, layout=grid(count)
        )

    def pywake(count: int) -> dict[str, Any] | None:
        # Chunks of a constant size hold its memory level.
        setting = {"n_cpu": cores, "wd_chunks": min(cores * math.ceil((count / 100) ** 2), 180)}
        arguments = {"setting": setting, "repeats": 3 if 10 <= count <= 50 else 1, "layout": grid(count)}
        return harness.attempt(PATIENCE, python, aep_gradient.pywake, **arguments)

    def floris(count: int) -> dict[str, Any] | None:
        # In a process of its own, since a child's peak memory starts from its parent's.
        given = harness.run(sys.executable, floris_input, layout=grid(count), quick=options.quick)
        return harness.attempt(PATIENCE, python, floris_gradient.floris, given=given)

    if not options.quick:
        ours(counts[0])  # so that compiling counts in no peak
    curves = {
        OURS: {count: ours(count) for count in counts},
        PYWAKE: climb(counts, pywake, cores),
        FLORIS: climb(counts, floris, 1),
    }
    print(f"Synthetic square farms, 360 × 23 conditions. {harness.machine()}.\n")
    print_curves(curves)
    print("\nOurs and PyWake's are AEP with its gradient; FLORIS's is AEP alone, with its own Gaussian wake.")
    print(
        f"A peer stops before the size that would take it over {MOST_SECONDS:g} s or {MOST_MB / 1000:g} GB."
    )
    if options.out:
        plot(curves, options.out / "growth.png")
    for count, peer in curves[PYWAKE].items():
        error = aep_gradient.difference(curves[OURS][count]["gradient"], peer["gradient"])
        if error > aep_gradient.AGREEMENT:
            sys.exit(f"With {count} turbines, PyWake's gradient differs by {error:.0e} of the largest entry")


if __name__ == "__main__":
    harness.serve(floris_input)
    main()
