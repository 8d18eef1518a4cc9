"""Table 6.4 of Dunn 2023: yaw optimization on Lillgrund within five pairs of bounds, beside our figures.

Dunn gives neither the wind speeds nor the AEP without yaw. So the totals differ, and
the comparison is in what gradients add to serial refine, and in what narrower bounds cost.
"""

import argparse
import time

import numpy as np
from benchmarks.harness import print_table

from wfopt_mdao import load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.methods.yaw import optimize_yaw
from wfopt_mdao.optimization.methods.yaw.problem import YawProblem
from wfopt_mdao.optimization.methods.yaw.serial_refine import across_range, nearby, refine

# Bounds in degrees: GWh by serial refine, GWh after gradients, and the seconds that those took.
PUBLISHED = {
    (-30, 30): (958.092, 959.453, 305.5),
    (-15, 30): (948.962, 949.879, 333.1),
    (-10, 25): (940.651, 940.959, 277.0),
    (0, 25): (935.219, 935.701, 266.8),
    (-10, 10): (923.384, 923.529, 317.6),
}


def serial_refine(flow: FarmFlow, bounds: tuple[int, int]) -> float:
    """The AEP in GWh after two passes, of five and four angles, as in FLORIS."""
    layout, conditions = flow.case.fleet, np.arange(len(flow.case.wind))
    problem = YawProblem(flow, flow.design(layout.x, layout.y), bounds, None)
    angles = np.tile(problem.rest, (conditions.size, 1))
    for candidates in (across_range, nearby(1 / 16, 1 / 8)):
        angles = refine(problem, conditions, angles, candidates)
    return flow.energy(layout.x, layout.y, yaw=angles.T).aep / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the first two pairs of bounds")
    published = list(PUBLISHED.items())[: 2 if parser.parse_args().quick else None]
    case = load_case("lillgrund-yaw")
    flow, results = FarmFlow(case), []
    optimize_yaw(flow, case.fleet.x, case.fleet.y)  # compiles
    for bounds, figures in published:
        start = time.perf_counter()
        schedule = optimize_yaw(flow, case.fleet.x, case.fleet.y, bounds=bounds)
        seconds = time.perf_counter() - start
        results.append((figures, (serial_refine(flow, bounds), schedule.aep / 1e9, seconds)))

    rows = []
    for (bounds, _), pair in zip(published, results, strict=True):
        for name, (refined, best, seconds), widest in zip(("Dunn", "ours"), pair, results[0], strict=True):
            energy = (f"{value:.3f}" for value in (refined, best, best - refined, best - widest[1]))
            rows.append([f"{bounds[0]}° to {bounds[1]}°, {name}", *energy, f"{seconds:.1f}"])
    print(f"Lillgrund, {schedule.angles.size:,} angles. No yaw: {schedule.initial_aep / 1e9:.3f} GWh.\n")
    print_table(
        ["Bounds", "Serial refine (GWh)", "Optimum (GWh)", "Increase", "Against ±30°", "Time (s)"], rows
    )


if __name__ == "__main__":
    main()
