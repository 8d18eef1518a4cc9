"""Optimize yaw on Lillgrund, here and by FLORIS's serial refine, and let FLORIS score both schedules."""

import sys
import time
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import harness

BOUNDS = (-30.0, 30.0)
AGREEMENT = 1e-8  # of the AEP; beyond it the two sides did not optimize the same model


def lillgrund(quick: bool) -> Any:
    """The bundled case, with FLORIS's hard edges to the added turbulence; if quick, 12 of its turbines."""
    from dataclasses import replace

    import wfopt_mdao

    case = wfopt_mdao.load_case("lillgrund-yaw")
    wake = replace(case.wake, turbulence_parameters={**case.wake.turbulence_parameters, "ramp": 0})
    layout = wfopt_mdao.Layout(case.layout.x[:12], case.layout.y[:12]) if quick else case.layout
    return replace(case, wake=wake, layout=layout)


def ours(quick: bool, bounds: Sequence[float] = BOUNDS) -> dict[str, Any]:
    """The time includes compiling the case's formulas. Starting Numba is timed apart, as no import counts."""
    from wfopt_mdao import load_case
    from wfopt_mdao.flow.farm import FarmFlow
    from wfopt_mdao.optimization.methods.yaw import optimize_yaw

    case, other = lillgrund(quick), load_case("iea37-16")  # another model and turbine: no formula is shared
    launch = time.perf_counter()
    FarmFlow(other).energy(other.layout.x, other.layout.y)
    start = time.perf_counter()
    schedule = optimize_yaw(FarmFlow(case), case.layout.x, case.layout.y, bounds=bounds)
    seconds = time.perf_counter() - start
    wind = case.wind
    farm = {
        "layout_x": (case.layout.x - case.layout.x.mean()).tolist(),
        "layout_y": (case.layout.y - case.layout.y.mean()).tolist(),
        "wind_directions": wind.direction.tolist(),
        "wind_speeds": wind.speed.tolist(),
        "turbulence_intensities": wind.turbulence_intensity.tolist(),
    }
    return {
        "seconds": seconds,
        "launch_seconds": start - launch,
        "angles": schedule.angles.T.tolist(),
        "aep": schedule.aep,
        "study": {"farm": farm, "diameter": case.turbine.diameter, "probability": wind.probability.tolist()},
    }


def floris_model(study: dict[str, Any]) -> Any:
    from importlib.resources import files

    from floris import FlorisModel
    from floris.utilities import load_yaml

    turbine = load_yaml(str(files("floris") / "turbine_library" / "nrel_5MW.yaml"))
    settings = FlorisModel.get_defaults()  # Gauss deficit and deflection, Crespo-Hernández, sum of squares
    settings["solver"]["turbine_grid_points"] = 1
    settings["flow_field"]["wind_shear"] = 0.0
    settings["farm"]["turbine_type"] = [turbine | {"rotor_diameter": study["diameter"]}]
    for effect in ("secondary_steering", "yaw_added_recovery", "transverse_velocities"):
        settings["wake"][f"enable_{effect}"] = False
    model = FlorisModel(settings)
    model.set(**study["farm"])
    return model


def serial_refine(study: dict[str, Any], bounds: Sequence[float] = BOUNDS) -> dict[str, Any]:
    from floris.optimization.yaw_optimization.yaw_optimizer_sr import YawOptimizationSR

    model = floris_model(study)
    start = time.perf_counter()
    table = YawOptimizationSR(model, *bounds).optimize(print_progress=False)
    seconds = time.perf_counter() - start
    angles = [row.tolist() for row in table["yaw_angles_opt"]]
    return {"seconds": seconds, "angles": angles, "version": version("floris")}


def score(study: dict[str, Any], schedules: list[Any]) -> dict[str, Any]:
    """FLORIS's AEP in Wh, with no yaw and then with each schedule."""
    import numpy as np

    model, scores = floris_model(study), []
    for angles in (np.zeros_like(schedules[0]), *schedules):
        model.set(yaw_angles=np.array(angles))
        model.run()
        scores.append(8760 * float(model.get_farm_power() @ study["probability"]))
    return {"aep": scores}


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    python = harness.peer_python(options.peer_python, "floris")
    harness.run(sys.executable, ours, quick=True)  # fills Numba's cache
    # Each run is a new process, so each compiles the case's formulas.
    runs = [harness.run(sys.executable, ours, quick=options.quick) for _ in range(1 if options.quick else 3)]
    own = sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]
    peer = harness.run(python, serial_refine, study=own["study"])
    scores = harness.run(python, score, study=own["study"], schedules=[peer["angles"], own["angles"]])["aep"]

    rows = [["No yaw", f"{scores[0] / 1e9:.3f}", "", "", "", ""]]
    names = f"FLORIS {peer['version']}, serial refine", "wfopt_mdao"
    for name, result, aep in zip(names, (peer, own), scores[1:], strict=True):
        energy = f"{aep / 1e9:.3f}", f"{100 * (aep / scores[0] - 1):.2f}"
        speed = f"{result['seconds']:.2f}", f"{peer['seconds'] / result['seconds']:.1f}"
        rows.append([name, *energy, *speed, f"{result['peak_mb']:,.0f}"])
    conditions, turbines = len(own["angles"]), len(own["angles"][0])
    print(f"Lillgrund: {turbines} turbines, {conditions} conditions, ±30°. {harness.machine()}.\n")
    harness.print_table(
        ["", "AEP by FLORIS (GWh)", "Gain (%)", "Time (s)", "Times faster", "Peak memory (MB)"], rows
    )
    print(f"\nStarting Numba and a first sweep of another case took {own['launch_seconds']:.2f} s more.")
    difference = abs(own["aep"] / scores[2] - 1)
    print(f"Our AEP for our schedule differs from FLORIS's by {difference:.0e}.")
    if not difference <= AGREEMENT:
        sys.exit(f"That is more than {AGREEMENT:g}")


if __name__ == "__main__":
    harness.serve(ours, serial_refine, score)
    main()
