"""The first pass over a design: positions where they are free, and with them any free hub heights."""

from time import perf_counter

from wfopt_mdao.geometry.splines.boundary import SplineBoundary
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.stages.defaults import needs_spline, stages_for
from wfopt_mdao.optimization.stages.polish import Polisher
from wfopt_mdao.optimization.tracker import EXACT_TOLERANCE, STEERING_TOLERANCE
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.validation import Array

_SECONDS_FOR_SPLINE = 20.0  # a fit takes seconds and cannot be cut short, so with less left it is skipped


def place_turbines(job: Job) -> None:
    """The stages, once, from the given layout or the first start."""
    polisher = job.start()
    run_stages(job, polisher, polisher.best)


def run_stages(job: Job, polisher: Polisher, start: Array, deadline: float | None = None) -> None:
    """The case's stages, or those that suit its site, and then the exact one."""
    site, deadline = polisher.rules.site, deadline or job.deadline
    stages = stages_for(polisher.case, site)
    if stages and needs_spline(site):
        if deadline - perf_counter() < _SECONDS_FOR_SPLINE:
            job.notes.append("there was no time to fit a smooth boundary, so the exact one steered")
        else:
            job.report(0.0, "fitting the boundary")
            polisher.steering = SplineBoundary.fit(site)
    polisher.move_substations(deadline)
    polisher.heights = polisher.height_bounds.nudged(polisher.heights, job.rng)
    polisher.polish(start, stages, deadline, job.report)


def optimize_heights(job: Job) -> None:
    """Gradient stages for the heights alone: any that the case lists, then the exact one."""
    tracker, deadline = job.start_in_place(), job.deadline
    points = tracker.restore_best()
    tracker.heights = tracker.height_bounds.nudged(tracker.heights, job.rng)
    stages = [(Stage(stage.wec), STEERING_TOLERANCE) for stage in tracker.case.optimize.stages or ()]
    stages.append((Stage(), EXACT_TOLERANCE))
    for index, (stage, tolerance) in enumerate(stages):
        if (now := perf_counter()) < deadline:
            job.report(index / len(stages), f"stage {index + 1} of {len(stages)}")
            share = (deadline - now) / (len(stages) - index)
            tracker.offer(tracker.run_stage(points, stage, None, tolerance, now + share))
