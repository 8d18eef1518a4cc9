"""The first pass over a design: positions where they are free, and with them any free hub heights."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from wfopt_mdao.geometry.spline_boundary import SplineBoundary
from wfopt_mdao.optimization.polish import Polisher
from wfopt_mdao.optimization.schedule import needs_spline, stages_for
from wfopt_mdao.optimization.workbench import EXACT_TOLERANCE, STEERING_TOLERANCE, Workbench
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.validation import Array, InputError

_SECONDS_FOR_SPLINE = 20.0  # a fit takes seconds and cannot be cut short, so with less left it is skipped


def optimize_layout(
    polisher: Polisher,
    initial: Array,
    rng: np.random.Generator,
    deadline: float,
    report: Callable[[float, str], object],
) -> list[str]:
    """Leave the best layout found in `polisher.best`, and return notes. `deadline` is by `perf_counter`."""
    case, site, notes = polisher.case, polisher.rules.site, []
    start, _ = polisher.mend(initial)
    if not len(polisher.best):
        raise InputError(f"the site is far too small for {case.count} turbines")
    stages = stages_for(case, site)
    if stages and needs_spline(site):
        if deadline - perf_counter() < _SECONDS_FOR_SPLINE:
            notes.append("there was no time to fit a smooth boundary, so the exact one steered")
        else:
            report(0.0, "fitting the boundary")
            polisher.steering = SplineBoundary.fit(site)
    polisher.heights = polisher.height_bounds.nudged(polisher.heights, rng)
    polisher.polish(start, stages, deadline, report)
    return notes


def optimize_heights(
    bench: Workbench, rng: np.random.Generator, deadline: float, report: Callable[[float, str], object]
) -> None:
    """Gradient stages for the heights alone: any that the case lists, then the exact one."""
    points = bench.resume()
    bench.heights = bench.height_bounds.nudged(bench.heights, rng)
    stages = [(Stage(stage.wec), STEERING_TOLERANCE) for stage in bench.case.optimize.stages or ()]
    stages.append((Stage(), EXACT_TOLERANCE))
    for index, (stage, tolerance) in enumerate(stages):
        if (now := perf_counter()) < deadline:
            report(index / len(stages), f"stage {index + 1} of {len(stages)}")
            share = (deadline - now) / (len(stages) - index)
            bench.offer(bench.run_stage(points, stage, None, tolerance, now + share))
