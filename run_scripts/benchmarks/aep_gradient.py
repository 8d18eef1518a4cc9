"""Time AEP with its gradient on Horns Rev 1: through OpenMDAO, and in PyWake at its best setting."""

import math
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from typing import Any

import harness

AGREEMENT = 1e-8  # of the gradient's largest entry; beyond it the two sides did not do the same work
PATIENCE = 60.0  # s for one trial of a setting
ROUNDS = 5


def moved(x: Any, y: Any, index: int) -> tuple[Any, Any]:
    """The layout moved by up to 5 m each way, so that no cache serves it. Index 0 leaves it as given."""
    steps = range(len(x))
    return x + [5 * math.sin(index * (i + 1)) for i in steps], y + [5 * math.sin(index * i**2) for i in steps]


def ours(flow: str, repeats: int, layout: Any = None) -> dict[str, Any]:
    """`layout` is (2, turbines), in place of the farm's own."""
    import wfopt_mdao

    case = wfopt_mdao.load_case("horns-rev-1")
    if layout is not None:
        case = replace(case, layout=wfopt_mdao.Layout(*layout), count=len(layout[0]), site=None)
    problem = wfopt_mdao.build_problem(case, flow=flow, setup=False)
    problem.model.add_design_var("x_turbines")
    problem.model.add_design_var("y_turbines")
    problem.model.add_objective("AEP_farm")
    problem.setup()

    def evaluate(index: int) -> Any:
        problem["x_turbines"], problem["y_turbines"] = moved(case.layout.x, case.layout.y, index)
        problem.run_model()
        return problem.compute_totals(return_format="array").ravel() / 1e9  # GWh/m

    gradient = evaluate(0).tolist()
    return {"seconds": harness.median_seconds(evaluate, repeats), "gradient": gradient}


def pywake(setting: dict[str, int], repeats: int, layout: Any = None) -> dict[str, Any]:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle BLAS threads would starve its workers
    import numpy as np
    from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site, wt_x, wt_y
    from py_wake.superposition_models import SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind

    deficit = BastankhahGaussianDeficit(ct2a=ct2a_mom1d, k=0.0324555)
    model = PropagateDownwind(Hornsrev1Site(), V80(), deficit, superpositionModel=SquaredSum())
    model.verbose = False
    wind = {"wd": np.arange(360), "ws": np.arange(3, 26)}

    points, gradients = np.array(layout or [wt_x, wt_y], float), []

    def gradient(x: Any, y: Any) -> Any:
        return model.aep_gradients(wrt_arg=["x", "y"], x=x, y=y, **wind, **setting).ravel()  # GWh/m

    gradient(*points[:, :4])  # starts its pool of workers, which it keeps
    seconds = harness.median_seconds(lambda k: gradients.append(gradient(*moved(*points, k - 1))), repeats)
    return {"seconds": seconds, "gradient": gradients[0].tolist(), "version": version("py_wake")}


def pywake_settings(cores: int) -> list[dict[str, int]]:
    """Ways to split PyWake's work, the likeliest to win first."""
    settings = [{"n_cpu": cores, "wd_chunks": cores * each} for each in (1, 2, 4)]
    settings += [{"n_cpu": cores, "wd_chunks": 1, "ws_chunks": cores}, {"n_cpu": 1}]
    return settings if cores > 1 else settings[:3]


def difference(gradient: list[float], reference: list[float]) -> float:
    """As a share of the largest entry; infinite if any is NaN."""
    errors = [abs(a - b) for a, b in zip(gradient, reference, strict=True)]
    return math.inf if any(map(math.isnan, errors)) else max(errors) / max(map(abs, reference))


def middle_rounds(contenders: dict[str, Callable[[], dict[str, Any]]]) -> dict[str, dict[str, Any]]:
    """Each one's median round. They take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [{name: run() for name, run in contenders.items()} for _ in range(ROUNDS)]
    return {
        name: sorted((each[name] for each in rounds), key=lambda result: result["seconds"])[ROUNDS // 2]
        for name in contenders
    }


def describe(setting: dict[str, int]) -> str:
    return ", ".join(f"{key}={value}" for key, value in setting.items())


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    python = harness.peer_python(options.peer_python, "py_wake")
    settings = pywake_settings(harness.cores())[: 1 if options.quick else None]

    trials = []
    for setting in settings:
        trial = harness.attempt(PATIENCE, python, pywake, setting=setting, repeats=1 if options.quick else 2)
        outcome = f"{trial['seconds']:.2f} s" if trial else "out of time or memory"
        print(f"PyWake, {describe(setting)}: {outcome}", file=sys.stderr)
        trials += [(trial, setting)] if trial else []
    if not trials:
        sys.exit("PyWake finished with none of the settings")
    peer, setting = min(trials, key=lambda pair: pair[0]["seconds"])

    contenders = {
        f"PyWake {peer['version']} ({describe(setting)})": partial(
            harness.run, python, pywake, setting=setting, repeats=3
        )
    }
    for flow in ("fused", "implicit"):
        contenders[f"wfopt_mdao, {flow}"] = partial(
            harness.run, sys.executable, ours, flow=flow, repeats=3 if options.quick else 101
        )
    if options.quick:
        results = {name: run() if name.startswith("wfopt") else peer for name, run in contenders.items()}
    else:
        harness.run(sys.executable, ours, flow="fused", repeats=1)  # so that compiling counts in no peak
        results = middle_rounds(contenders)
    peer = next(iter(results.values()))

    rows, agree = [], True
    for name, result in results.items():
        error = difference(result["gradient"], peer["gradient"])
        agree &= error <= AGREEMENT
        speed = f"{1000 * result['seconds']:,.1f}", f"{peer['seconds'] / result['seconds']:.1f}"
        rows.append([name, *speed, f"{result['peak_mb']:,.0f}", "" if result is peer else f"{error:.0e}"])
    print(f"Horns Rev 1: 80 turbines, 360 × 23 conditions. {harness.machine()}.\n")
    harness.print_table(["", "Median (ms)", "Times faster", "Peak memory (MB)", "Gradient differs by"], rows)
    if not agree:
        sys.exit(f"The gradients differ by more than {AGREEMENT:g} of the largest entry")


if __name__ == "__main__":
    harness.serve(ours, pywake)
    main()
