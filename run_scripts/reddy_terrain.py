"""Reddy 2021, sections 3 and 4: the terrain's interpolators, and 16 turbines on three restricted sites.

The terrain, turbine, wake, cost model and restrictions are his. His wind rose is published only as a picture,
so this one is synthetic: compare the changes, not the totals.
"""

import argparse
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from wfopt_mdao import Case, Site, Turbine, WakeSettings, WindResource, optimize
from wfopt_mdao.geometry.terrain import surface_of
from wfopt_mdao.geometry.terrain.limits import limited_by_terrain
from wfopt_mdao.io.terrain.files import read_terrain_file
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.prices import Operation
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.site import Disc
from wfopt_mdao.plant.terrain import RBF_METHODS, Terrain, TerrainLimits

SQUARE = shapely.box(0, 0, 2000, 2000)
# The zones left out, the limits, and his land in km² and change of the cost of energy in % (tables 3 and 4,
# RBF).
SITES = {
    "Unrestricted": ([], TerrainLimits(), 4.1, 0.0),
    "1: outside a disc": ([Disc(1000, 1000, 600)], TerrainLimits(), 2.9, 0.2),
    "2: up to 180 m": ([], TerrainLimits(max_elevation=180), 2.6, 1.6),
    "3: not 130 to 210 m": ([], TerrainLimits(exclude_elevations=[(130, 210)]), 2.4, 2.2),
}
FREQUENCIES = [3, 3, 4, 5, 4, 3, 4, 7, 14, 24, 22, 7]  # synthetic: mostly from the west and north-west


def read_v90(path: Path) -> Turbine:
    """From WindFLO's file of power coefficients. Thrust follows from them by 1D momentum, as in the paper."""
    speed, cp = (
        np.array(row.replace("d", "e").split(","), dtype=float)
        for row in re.findall(r"CpCurve\(\d,:\)\s*=(.*)", path.read_text())
    )
    induction = np.array([np.roots([4, -8, 4, -each]).real.min() for each in cp])  # Cp = 4 a (1 - a)²
    power = np.minimum(cp * 0.5 * 1.225 * np.pi * 45**2 * speed**3, 3e6)
    return Turbine(90, 105, speed, power, 4 * induction * (1 - induction), name="V90-3MW")


def leave_one_out(terrain: Terrain, method: str, every: int) -> np.ndarray:
    """The error at each sample of a surface that was built, width and all, without it."""
    samples = np.array(terrain.samples)
    errors = []
    for i in range(0, samples.shape[1], every):
        x, y, z = samples[:, i]
        errors.append(surface_of(Terrain(*np.delete(samples, i, axis=1), method)).evaluate(x, y)[0] - z)
    return np.abs(errors)


def print_errors(terrain: Terrain, quick: bool) -> None:
    print("| Method | RMS, m | Median, m | Greatest, m |\n|---|--:|--:|--:|")
    for method in ("idw", *RBF_METHODS):
        errors = leave_one_out(terrain, method, every=100 if quick else 1)
        rms = np.sqrt(np.mean(errors**2))
        print(f"| `{method}` | {rms:.2f} | {np.median(errors):.2f} | {errors.max():.1f} |")


def print_layouts(terrain: Terrain, turbine: Turbine, seconds: float, out: Path | None) -> None:
    wind = WindResource.from_sectors(np.arange(0, 360, 30), FREQUENCIES, 8.0, 2.0, speeds=range(4, 19))
    wake = WakeSettings(model="frandsen", superposition="ambient-rss", rotor_average="overlap")
    costs = Economics(model="onshore", operation=Operation(per_mwh=0))  # so that the LCOE goes as his COE
    study = {
        "turbine": turbine,
        "wind": wind,
        "wake": wake,
        "economics": costs,
        "count": 16,
        "min_spacing": 1,
    }
    print("| Site | Land, km² | Reddy's | Used, km² | Ground, m | GWh | COE, €/MWh | Change | Reddy's |")
    print("|---|" + "--:|" * 8)
    unrestricted = None
    for number, (name, (zones, limits, land, change)) in enumerate(SITES.items()):
        ground = replace(terrain, limits=limits)
        site = limited_by_terrain(Site([SQUARE], zones), ground)
        case = Case(**study, site=site, terrain=ground, optimize=OptimizeSettings(objective="lcoe"))
        result = optimize(case, time_limit=seconds)
        coe = result.appraisal.cost.coe
        used = shapely.multipoints(np.column_stack([result.x, result.y])).convex_hull
        unrestricted = unrestricted or coe
        z = surface_of(ground).evaluate(result.x, result.y)[0]
        print(
            f"| {name} | {site.area.area / 1e6:.2f} | {land} | {used.area / 1e6:.2f} | "
            f"{z.min():.0f} to {z.max():.0f} | {result.aep_gwh:.2f} | {coe:.1f} | "
            f"{100 * (coe / unrestricted - 1):+.1f} % | {change:+.1f} % |",
            flush=True,
        )
        if out:
            out.mkdir(parents=True, exist_ok=True)
            rows = np.column_stack([result.x, result.y, z])
            np.savetxt(out / f"site-{number}.csv", rows, delimiter=",", header="x,y,elevation", comments="")
        if not result.feasible:
            raise SystemExit(f"no feasible layout was found on site {name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with WindFLO's terrain.dat and V90-3MW.dat")
    parser.add_argument("--only", choices=("errors", "layouts"), help="one of the two tables")
    parser.add_argument("--seconds", type=float, default=20, help="for each layout")
    parser.add_argument(
        "--quick", action="store_true", help="a few samples, and half a second for each layout"
    )
    parser.add_argument("--out", type=Path, help="a folder for the layouts")
    options = parser.parse_args()
    terrain = read_terrain_file(options.data / "terrain.dat", [])
    if options.only != "layouts":
        print_errors(terrain, options.quick)
    if options.only != "errors":
        turbine = read_v90(options.data / "V90-3MW.dat")
        print_layouts(terrain, turbine, 0.5 if options.quick else options.seconds, options.out)


if __name__ == "__main__":
    main()
