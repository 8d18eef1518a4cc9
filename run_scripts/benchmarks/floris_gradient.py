"""Time the yawed Gaussian wake on Horns Rev 1: our AEP with its whole gradient, and FLORIS's AEP alone."""

import math
import sys
import time
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import harness

SHEAR = 0.12
WHOLE_GRADIENT = ("x", "y", "height", "yaw")
AGREEMENT = {"hard": 1e-8, "default": 1e-4}  # in AEP, by the edges of the added turbulence


def study(quick: bool, **turbulence: float) -> Any:
    """Horns Rev 1 in a sheared wind, with every turbine yawed by up to 20°."""
    import wfopt_mdao

    case = wfopt_mdao.load_case("horns-rev-1")
    wind, keep = case.wind, case.wind.direction % (30 if quick else 1) == 0
    columns = (wind.direction, wind.speed, wind.probability, wind.turbulence_intensity)
    return replace(
        case,
        wind=wfopt_mdao.WindResource(*(c[keep] for c in columns), height=80.0, shear=SHEAR),
        layout=replace(case.layout, yaw=[20 * math.sin(i + 1) for i in range(case.count)]),
        wake=wfopt_mdao.WakeSettings("bastankhah2016", turbulence_parameters=turbulence),
    )


def ours(quick: bool, repeats: int, turbulence: dict[str, float]) -> dict[str, Any]:
    import numpy as np

    from wfopt_mdao.flow.farm import FarmFlow

    case = study(quick, **turbulence)
    flow, position = FarmFlow(case), np.array([case.layout.x, case.layout.y])
    moves = np.random.default_rng(0).uniform(-5, 5, (repeats + 1, *position.shape))  # so that no cache serves
    aep = flow.energy(*position, gradient=WHOLE_GRADIENT).aep
    seconds = harness.median_seconds(
        lambda index: flow.energy(*(position + moves[index]), gradient=WHOLE_GRADIENT), repeats
    )
    return {"seconds": seconds, "aep": aep}


def floris_input(case: Any) -> dict[str, Any]:
    turbine, wind = case.turbine, case.wind
    return {
        "farm": {"layout_x": case.layout.x.tolist(), "layout_y": case.layout.y.tolist()},
        "turbine": {"hub_height": turbine.hub_height, "rotor_diameter": turbine.diameter},
        "table": {
            "wind_speed": turbine.wind_speed.tolist(),
            "power": (turbine.power / 1e3).tolist(),
            "thrust_coefficient": turbine.ct.tolist(),
            "ref_air_density": turbine.air_density,
            "cosine_loss_exponent_yaw": turbine.yaw_power_exponent,
            "ref_tilt": 0.0,
            "cosine_loss_exponent_tilt": 0.0,
        },
        "flow": {
            "wind_directions": wind.direction.tolist(),
            "wind_speeds": wind.speed.tolist(),
            "turbulence_intensities": wind.turbulence_intensity.tolist(),
            "reference_wind_height": wind.height,
            "wind_shear": wind.shear,
        },
        "yaw": case.layout.yaw.tolist(),
        "probability": wind.probability.tolist(),
    }


def floris(given: dict[str, Any]) -> dict[str, Any]:
    import numpy as np
    from floris import FlorisModel

    settings = FlorisModel.get_defaults()
    settings["solver"]["turbine_grid_points"] = 1
    for extra in ("secondary_steering", "yaw_added_recovery", "transverse_velocities"):
        settings["wake"][f"enable_{extra}"] = False
    turbine = {"turbine_type": "V80", "TSR": 8.0, "power_thrust_table": given["table"], **given["turbine"]}
    settings["farm"] |= given["farm"] | {"turbine_type": [turbine]}
    settings["flow_field"] |= given["flow"]
    model, probability = FlorisModel(settings), np.array(given["probability"])
    model.set(yaw_angles=np.tile(given["yaw"], (probability.size, 1)))
    start, cpu = time.perf_counter(), time.process_time()
    model.run()
    aep = float(model.get_farm_AEP(freq=probability))
    seconds = time.perf_counter() - start
    print(f"FLORIS: {seconds:.1f} s, {time.process_time() - cpu:.1f} s of processor time", file=sys.stderr)
    return {"seconds": seconds, "aep": aep, "version": version("floris")}


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    python, case = harness.peer_python(options.peer_python, "floris"), study(options.quick)
    peer = harness.run(python, floris, given=floris_input(case))

    def row(name: str, result: dict[str, Any], difference: str) -> list[str]:
        speed = f"{1000 * result['seconds']:,.1f}", f"{peer['seconds'] / result['seconds']:.1f}"
        return [name, *speed, f"{result['peak_mb']:,.0f}", f"{result['aep'] / 1e9:.4f}", difference]

    rows, agree = [row(f"FLORIS {peer['version']}, AEP alone", peer, "")], True
    for edges, turbulence in (("default", {}), ("hard", {"ramp": 0.0})):
        arguments = {"quick": options.quick, "turbulence": turbulence}
        if not options.quick:
            harness.run(sys.executable, ours, repeats=1, **arguments)  # so that compiling counts in no peak
        result = harness.run(sys.executable, ours, repeats=3 if options.quick else 15, **arguments)
        difference = abs(result["aep"] / peer["aep"] - 1)
        agree &= difference <= AGREEMENT[edges]
        rows.append(row(f"wfopt_mdao with the gradient, {edges} edges", result, f"{difference:.0e}"))
    print(f"Horns Rev 1: {case.count} turbines, {len(case.wind):,} conditions. {harness.machine()}.\n")
    header = ["", "Time (ms)", "Times faster", "Peak memory (MB)", "AEP (GWh)", "AEP differs by"]
    harness.print_table(header, rows)
    if not agree:
        sys.exit("The AEPs differ by more than is allowed, so the two sides did not do the same work")


if __name__ == "__main__":
    harness.serve(ours, floris)
    main()
