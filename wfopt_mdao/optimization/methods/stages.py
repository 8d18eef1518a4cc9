"""Gradient stages from one start: wide wakes and a relaxed boundary first, the exact ones last."""

from wfopt_mdao.geometry.splines.boundary import SplineBoundary
from wfopt_mdao.optimization.local.defaults import needs_spline, stages_for
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Design
from wfopt_mdao.plant.settings import Stage

_SECONDS_FOR_SPLINE = 20.0  # a fit takes seconds and cannot be cut short, so with less left it is skipped


def place_turbines(job: Job) -> None:
    run_stages(job, job.start())


def run_stages(job: Job, design: Design) -> None:
    """The case's stages, or those that suit its site, and then the exact one."""
    local, site = job.local, job.local.rules.site
    stages = stages_for(job.study.farm(design).case, site)
    if stages and needs_spline(site):
        if job.clock.left < _SECONDS_FOR_SPLINE:
            job.notes.append("there was no time to fit a smooth boundary, so the exact one steered")
        else:
            job.report(0.0, "fitting the boundary")
            local.steering = SplineBoundary.fit(site)
    local.polish(local.nudged(local.move_substations(design, job.clock)), stages, job.clock)


def optimize_heights(job: Job) -> None:
    """For turbines that stay: any stages that the case lists, then the exact one."""
    stages = [Stage(stage.wec) for stage in job.case.optimize.stages or ()]
    job.local.polish(job.local.nudged(job.incumbent.design), stages, job.clock)
