"""Time the presets and blockage on Horns Rev 1 beside PyWake, in CPU seconds on one core."""

import os
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import harness
from aep_gradient import moved

WAKES: dict[str, dict[str, Any]] = {
    "bastankhah2014": {},
    "niayifar2016": {"preset": "niayifar2016"},
    "nygaard2022": {"preset": "nygaard2022"},
    "blockage": {"superposition": "ambient-linear", "blockage": "self-similar"},
}
TURBULENCE = 0.1


def timed(evaluate: Callable[[int], object], repeats: int) -> dict[str, Any]:
    times = []
    for index in range(repeats):
        began = time.process_time()
        evaluate(index)
        times.append(time.process_time() - began)
    return {"seconds": statistics.median(times)}


def ours(name: str, step: int) -> dict[str, Any]:
    os.environ["NUMBA_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from wfopt_mdao import WakeSettings, load_case
    from wfopt_mdao.flow.farm import FarmFlow

    case = load_case("horns-rev-1")
    wind = case.wind
    wind = replace(
        wind, turbulence_intensity=TURBULENCE, probability=wind.probability * (wind.direction % step == 0)
    )
    flow = FarmFlow(replace(case, wind=wind, wake=WakeSettings(**WAKES[name])))
    return timed(lambda index: flow.energy(*moved(case.layout.x, case.layout.y, index), gradient=True), 9)


def pywake(name: str, step: int) -> dict[str, Any]:
    """With blockage it gives the AEP alone."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import numpy as np
    from py_wake.deficit_models import BastankhahGaussianDeficit, SelfSimilarityDeficit2020
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site, wt_x, wt_y
    from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
    from py_wake.literature.turbopark import Nygaard_2022
    from py_wake.superposition_models import SquaredSum
    from py_wake.wind_farm_models import All2AllIterative, PropagateDownwind

    farm = (Hornsrev1Site(ti=TURBULENCE), V80())
    deficit = BastankhahGaussianDeficit(ct2a=ct2a_mom1d, k=0.0324555)
    model = {
        "bastankhah2014": lambda: PropagateDownwind(*farm, deficit, superpositionModel=SquaredSum()),
        "niayifar2016": lambda: Niayifar_PorteAgel_2016(*farm),
        "nygaard2022": lambda: Nygaard_2022(*farm),
        "blockage": lambda: All2AllIterative(
            *farm, deficit, blockage_deficitModel=SelfSimilarityDeficit2020()
        ),
    }[name]()
    model.verbose = False
    given = {"x": np.array(wt_x, float), "y": np.array(wt_y, float), "ws": np.arange(3, 26)}
    given |= {"wd": np.arange(0, 360, step), "wd_chunks": max(8 // step, 1)}  # whole, it outgrows the memory
    if name == "blockage":
        return timed(lambda _: model.aep(**given), 1)
    return timed(lambda _: model.aep_gradients(wrt_arg=["x", "y"], **given), 1)


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    python, step, rows = harness.peer_python(options.peer_python, "py_wake"), 30 if options.quick else 1, []
    for name in WAKES:
        peer, own = (
            harness.run(*side, name=name, step=step)["seconds"]
            for side in ((python, pywake), (sys.executable, ours))
        )
        rows.append([name, f"{own:.3f}", f"{peer:.1f}", f"{peer / own:.0f}"])
    print(f"Horns Rev 1, AEP with its gradient; with blockage, PyWake's AEP alone. {harness.machine()}.\n")
    harness.print_table(["", "Ours (CPU s)", "PyWake (CPU s)", "Times faster"], rows)


if __name__ == "__main__":
    harness.serve(ours, pywake)
    main()
