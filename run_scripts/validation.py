"""Compare each preset and wake model with the measured power of Horns Rev 1 and Lillgrund.

The data are those of van der Laan et al. (2015), Wind Energy 18, as the wheel of PyWake 2.6.2 has them in
`py_wake/validation/data`. Name that folder, or any above it. Nothing is fitted.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from wfopt_mdao import WakeSettings, WindResource, load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.wake import PRESETS

MODELS = ("bastankhah2014", "bastankhah2016", "supergaussian", "jensen", "frandsen", "larsen")
WAKES = {name: WakeSettings(preset=name) for name in PRESETS} | {
    name: WakeSettings(name, rotor_average="overlap" if name in ("jensen", "frandsen") else None)
    for name in MODELS
}
STEP = 0.5
DIRECTIONS = np.arange(0, 360, STEP)
# Lillgrund's rows: the directions measured, and the turbines from upwind on. A gap is -1.
ROWS = {
    "RowB": ((222, 207), [14, 13, 12, 11, 10, 9, 8, 7]),
    "RowD": ((222, 207), [29, 28, 27, -1, 26, 25, 24, 23]),
    "Row6": ((120, 105), [2, 9, 17, 25, 32, 37, 42, 46]),
    "Row4": ((120, 105), [4, 11, 19, -1, -1, 39, 44]),
}
Curves = dict[str, np.ndarray]


def off(centre: float) -> np.ndarray:
    return (DIRECTIONS - centre + 180) % 360 - 180


def powers(name: str, wake: WakeSettings, speed: float, turbulence: float) -> np.ndarray:
    """(turbines, directions), over a lone turbine's.

    It is averaged over the direction's error, after Gaumond et al. (2014).
    """
    case = load_case(name)
    x, y = case.layout.x, case.layout.y
    wind = WindResource(DIRECTIONS, speed, 1 / DIRECTIONS.size, turbulence)
    power = FarmFlow(replace(case, wind=wind, wake=wake)).power(x, y) / case.turbine.power_curve(speed)
    error = (
        np.full(x.size, 3.3)
        if name == "lillgrund"
        else np.hypot(2.1 + 0.00035 * np.hypot(x - x[6], y - y[6]), 2.5)
    )
    kernels = np.exp(-0.5 * (off(0) / error[:, None]) ** 2)
    return np.fft.irfft(np.fft.rfft(power) * np.fft.rfft(kernels / kernels.sum(axis=1, keepdims=True)))


def in_bin(power: np.ndarray, centre: float, half: float) -> np.ndarray:
    return np.average(power, axis=1, weights=np.clip(0.5 + (half - np.abs(off(centre))) / STEP, 0, 1))


def measured(folder: Path) -> tuple[Curves, np.ndarray]:
    """The three sets, and the directions of the last."""

    def table(name: str) -> np.ndarray:
        if not (found := next(folder.rglob(f"{name}.dat"), None)):
            raise SystemExit(f"{folder} holds no {name}.dat")
        return np.loadtxt(found)

    row, farm = table("Hornsrev1_WFdata_wd270_InnerRowMean")[:, 1], table("Lillgrund_WFdata_WFeff")
    rows = [
        table(f"Lillgrund_WFdata_wd{centre}_{name}")[1 : len(turbines), 1][np.array(turbines[1:]) >= 0]
        for name, (centres, turbines) in ROWS.items()
        for centre in centres
    ]
    return {
        "Horns Rev, rows": row[1:] / row[0],
        "Lillgrund, rows": np.concatenate(rows),
        "Lillgrund, farm": farm[:, 1],
    }, farm[:, 0]


def modelled(wake: WakeSettings, directions: np.ndarray) -> list[np.ndarray]:
    row = in_bin(powers("horns-rev-1", wake, 8.0, 0.07), 270, 2.5).reshape(10, 8)[:, 1:7].mean(axis=1)
    power, rows = powers("lillgrund", wake, 9.0, 0.06), []
    for centres, turbines in ROWS.values():
        each = np.array([in_bin(power, centre, 2.5)[[k for k in turbines if k >= 0]] for centre in centres])
        rows += list(each[:, 1:] / each[:, :1])
    return [
        row[1:] / row[0],
        np.concatenate(rows),
        np.array([in_bin(power, centre, 1.5).mean() for centre in directions]),
    ]


def plot(seen: Curves, found: dict[str, list[np.ndarray]], directions: np.ndarray) -> Figure:
    figure = Figure(figsize=(9, 5.4), layout="constrained")
    axes = figure.subplot_mosaic("ab;cc")
    places = {"a": np.arange(2, 11), "b": None, "c": directions}
    labels = ("Turbine in the row", "Measured", "Wind from (degrees)")
    for k, ((key, x), (title, values)) in enumerate(zip(places.items(), seen.items(), strict=True)):
        for name in (*PRESETS, MODELS[0]):
            axes[key].plot(
                values if x is None else x, found[name][k], "." if x is None else "-", lw=1, ms=4, label=name
            )
        axes[key].plot(
            values if x is None else x, values, "k-" if x is None else "ko", lw=0.6, ms=3, label="Measured"
        )
        axes[key].set(title=title, xlabel=labels[k], ylabel="Relative power")
    figure.legend(*axes["c"].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the measurements")
    parser.add_argument("--out", type=Path, help="a picture to write")
    parser.add_argument(
        "--quick", action="store_true", help="only niayifar2016 and the default, with no picture"
    )
    options = parser.parse_args()
    seen, directions = measured(options.data)
    found = {
        name: modelled(WAKES[name], directions)
        for name in (("niayifar2016", MODELS[0]) if options.quick else WAKES)
    }
    print(f"| RMS error, in points | {' | '.join(seen)} | Mean |\n|---|--:|--:|--:|--:|")
    for name, curves in found.items():
        errors = [100 * np.sqrt(np.mean((a - b) ** 2)) for a, b in zip(curves, seen.values(), strict=True)]
        print(f"| `{name}` | {' | '.join(f'{error:.1f}' for error in (*errors, np.mean(errors)))} |")
    if options.out and not options.quick:
        plot(seen, found, directions).savefig(options.out, dpi=90)


if __name__ == "__main__":
    main()
