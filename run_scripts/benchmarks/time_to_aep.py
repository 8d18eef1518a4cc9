"""Time how soon `optimize` reaches the AEP that TOPFARM's SLSQP ends with, from the same given layout."""

import contextlib
import math
import os
import sys
import tempfile
import time
from importlib.metadata import version
from typing import Any

import harness

# Each case, and TOPFARM's most iterations. 200 is its default. On the parcels it circles their corners
# with no more gain, and to let it go on would flatter us.
CASES = {"iea37-64": 200, "iea37-cs4": 50}
FEASIBLE = 1e-3  # m
AGREEMENT = 1e-4  # in AEP; beyond it the two sides did not optimize the same model
# TOPFARM gets the scaling of our own stages: lengths in rotor diameters, energy in this share of a turbine's.
ENERGY_UNIT = 1 / 100
TOLERANCE = 1e-6  # of the farm's AEP
MANY_CONDITIONS = 1000  # from here on, PyWake is quicker with its downwind sweep and several processes


def describe(name: str) -> dict[str, Any]:
    """A Task 37 case as plain data."""
    import numpy as np

    from wfopt_mdao import load_case
    from wfopt_mdao.plant.site import Disc

    case = load_case(name)
    turbine, wind, parts = case.turbine, case.wind, case.site.include
    windy = wind.speed > turbine.cut_in  # the other speeds would cost PyWake time, and add nothing
    directions, row = np.unique(wind.direction[windy], return_inverse=True)
    speeds, column = np.unique(wind.speed[windy], return_inverse=True)
    probability = np.zeros((directions.size, speeds.size))
    np.add.at(probability, (row, column), wind.probability[windy])
    return {
        "x": case.layout.x.tolist(),
        "y": case.layout.y.tolist(),
        "diameter": turbine.diameter,
        "hub_height": turbine.hub_height,
        "curve": {
            "ws_cutin": turbine.cut_in,
            "ws_cutout": turbine.cut_out,
            "ws_rated": float(turbine.wind_speed[turbine.power.argmax()]),
            "power_rated": turbine.rated_power,
            "ct": float(turbine.ct[0]),
        },
        "wind": {"wd": directions.tolist(), "ws": speeds.tolist()},
        "probability": probability.tolist(),
        "spacing": case.min_spacing_m,
        "discs": [[[part.x, part.y], part.radius] for part in parts if isinstance(part, Disc)],
        "polygons": [list(part.exterior.coords)[:-1] for part in parts if not isinstance(part, Disc)],
    }


def pywake_model(study: dict[str, Any], sweep: bool) -> Any:
    import xarray
    from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
    from py_wake.site import XRSite
    from py_wake.superposition_models import SquaredSum
    from py_wake.wind_farm_models import All2All, PropagateDownwind
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt

    site = XRSite(xarray.Dataset({"P": (("wd", "ws"), study["probability"]), "TI": 0.075}, study["wind"]))
    curve = CubePowerSimpleCt(**study["curve"], power_unit="W", ct_idle=None, additional_models=[])
    turbine = WindTurbine("Task 37", study["diameter"], study["hub_height"], curve)
    solver = PropagateDownwind if sweep else All2All
    model = solver(site, turbine, IEA37SimpleBastankhahGaussianDeficit(), superpositionModel=SquaredSum())
    model.verbose = False
    return model


def slsqp(study: dict[str, Any], iterations: int) -> dict[str, Any]:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in `optimize`: idle BLAS threads would starve the flow
    import numpy as np
    from topfarm import TopFarmProblem
    from topfarm.constraint_components import boundary
    from topfarm.constraint_components.spacing import SpacingConstraint
    from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
    from topfarm.easy_drivers import EasyScipyOptimizeDriver

    class ScaledDriver(EasyScipyOptimizeDriver):
        def get_desvar_kwargs(self, *arguments: Any) -> dict[str, Any]:
            return super().get_desvar_kwargs(*arguments) | {"ref": study["diameter"]}

    sweep = np.size(study["probability"]) >= MANY_CONDITIONS
    model, layout = pywake_model(study, sweep), {key: np.array(study[key]) for key in "xy"}
    setting = {key: np.array(values) for key, values in study["wind"].items()}
    setting["n_cpu"] = harness.cores() if sweep else 1
    count = len(study["x"])
    unit = ENERGY_UNIT * model.aep(**layout, **setting) / count  # also starts its pool of workers
    if study["discs"]:
        border = boundary.CircleBoundaryConstraint(*study["discs"][0])
    else:
        zones = [boundary.InclusionZone(polygon) for polygon in study["polygons"]]
        border = boundary.XYBoundaryConstraint(zones, "multi_polygon")
    driver = ScaledDriver("SLSQP", iterations, TOLERANCE * count / ENERGY_UNIT, disp=False)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # OpenMDAO leaves folders
        problem = TopFarmProblem(
            layout,
            PyWakeAEPCostModelComponent(model, count, **setting),  # gradients by autograd
            driver,
            [border, SpacingConstraint(study["spacing"])],
            expected_cost=unit,
            reports=False,
        )
        start = time.perf_counter()
        cost, state, _ = problem.optimize()
        seconds = time.perf_counter() - start
    return {
        "seconds": seconds,
        "layout": [state["x"].tolist(), state["y"].tolist()],
        "aep": -float(cost),
        "end": f"{driver.result.deriv_evals} gradients, {'' if driver.result.success else 'not '}converged",
        "version": version("topfarm"),
    }


def score(name: str, layout: list[list[float]]) -> dict[str, Any]:
    """One judge for both sides: the AEP in GWh, and the worst violation in m."""
    import numpy as np

    from wfopt_mdao import load_case
    from wfopt_mdao.flow.farm import FarmFlow
    from wfopt_mdao.geometry.placing.rules import Rules

    case, points = load_case(name), np.array(layout)
    rules = Rules(case)
    broken = np.concatenate([[0.0], rules.outside(points.T), rules.crowded(points.T)[1]])
    return {"aep": FarmFlow(case).energy(*points).aep / 1e9, "violation": float(broken.max())}


def ours(name: str, target: float, seeds: int) -> dict[str, Any]:
    """Of a default run from each seed, that of median time. A run ends when it reports `target`."""
    from wfopt_mdao import load_case, optimize
    from wfopt_mdao.optimization.runtime.checkpoint import Interrupted

    def race(seed: int) -> dict[str, Any]:
        seconds = math.inf

        def progress(report: Any) -> None:
            nonlocal seconds
            if math.isinf(seconds) and report.aep_gwh is not None and report.aep_gwh >= target:
                seconds = time.perf_counter() - start
                if report.label != "done":
                    raise KeyboardInterrupt

        case, start = load_case(name), time.perf_counter()
        try:
            result = optimize(case, seed, progress=progress)
        except Interrupted as stop:
            result = stop.result
        print(f"{name}, seed {seed}: {result.aep_gwh:.1f} GWh in {seconds:.2f} s", file=sys.stderr)
        return {"seconds": seconds, "layout": [result.x.tolist(), result.y.tolist()]}

    race(seeds)  # loads or compiles the code
    return sorted((race(seed) for seed in range(seeds)), key=lambda run: run["seconds"])[seeds // 2]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    options = parser.parse_args()
    python, rows = harness.peer_python(options.peer_python, "py_wake", "topfarm"), []
    missed = []
    for name in ["iea37-16"] if options.quick else options.cases:
        study = harness.run(sys.executable, describe, name=name)
        del study["peak_mb"]
        peer = harness.run(python, slsqp, study=study, iterations=5 if options.quick else CASES[name])
        goal = harness.run(sys.executable, score, name=name, layout=peer["layout"])
        print(f"{name}, TOPFARM: {goal['aep']:.3f} GWh in {peer['seconds']:.1f} s", file=sys.stderr)
        if not abs(peer["aep"] / goal["aep"] - 1) <= AGREEMENT:
            sys.exit(f"{name}: PyWake gives that layout {peer['aep']:.3f} GWh, so the models differ")
        own = harness.run(
            sys.executable, ours, name=name, target=goal["aep"], seeds=1 if options.quick else 3
        )
        found = harness.run(sys.executable, score, name=name, layout=own["layout"])
        if found["aep"] < goal["aep"] or found["violation"] > FEASIBLE:
            missed.append(name)
        label = f"TOPFARM {peer['version']} ({peer['end']})"
        for who, run, judged in ((label, peer, goal), ("wfopt_mdao", own, found)):
            speed = f"{run['seconds']:.2f}", f"{peer['seconds'] / run['seconds']:.1f}"
            quality = f"{judged['aep']:,.1f}", f"{1000 * judged['violation']:.2f}"
            rows.append([f"{name}, {who}", *quality, *speed, f"{run['peak_mb']:,.0f}"])
    print(f"From the given layout to the AEP that TOPFARM's SLSQP ends with. {harness.machine()}.\n")
    header = ["", "AEP (GWh)", "Violation (mm)", "Time (s)", "Times faster", "Peak memory (MB)"]
    harness.print_table(header, rows)
    if missed:
        sys.exit(f"No feasible layout of ours reached TOPFARM's AEP on {' and '.join(missed)}")


if __name__ == "__main__":
    harness.serve(describe, slsqp, score, ours)
    main()
