"""Draw the manual's pictures. It optimizes two cases, which takes two minutes."""

import argparse
import runpy
from dataclasses import replace
from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from wfopt_mdao import WakeSettings, WindResource, load_case, optimize
from wfopt_mdao.flow import FarmFlow
from wfopt_mdao.optimization import optimize_yaw
from wfopt_mdao.report import plot_flow, result_figure

DOCS = Path(__file__).parent


def optimized(name: str, seconds: float) -> Figure:
    case = load_case(name)
    return result_figure(case, optimize(case, time_limit=seconds))


def steered() -> Figure:
    direction, speed = 222, 8
    case = replace(
        load_case("lillgrund"),
        wind=WindResource([direction], speed, 1, 0.06),
        wake=WakeSettings(preset="gch"),
    )
    angles = optimize_yaw(FarmFlow(case), case.layout.x, case.layout.y).angles[:, 0]
    figure = Figure(figsize=(7, 6), layout="constrained")
    plot_flow(figure.subplots(), replace(case, layout=replace(case.layout, yaw=angles)), direction, speed)
    return figure


def validated(data: Path) -> Figure:
    script = runpy.run_path(str(DOCS.parent / "run_scripts/validation.py"))
    seen, directions = script["measured"](data)
    found = {name: script["modelled"](wake, directions) for name, wake in script["WAKES"].items()}
    return script["plot"](seen, found, directions)


def save(figure: Figure, name: str) -> None:
    """With a palette, which makes the file several times smaller."""
    figure.savefig(whole := BytesIO(), dpi=85, bbox_inches="tight")
    Image.open(whole).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(
        DOCS / "pictures" / f"{name}.png", optimize=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, help="the measurements of run_scripts/validation.py, for its picture"
    )
    parser.add_argument("--seconds", type=float, default=60, help="for each optimization")
    options = parser.parse_args()
    save(optimized("onshore-hills", options.seconds), "onshore")
    save(optimized("offshore-cluster", options.seconds), "offshore")
    save(steered(), "wakes")
    if options.data:
        save(validated(options.data), "validation")


if __name__ == "__main__":
    main()
