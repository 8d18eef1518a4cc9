"""From the frozen-thrust flow back to the study: the search's last layouts are polished and judged there."""

import numpy as np

from wfopt_mdao.optimization.local.assignment import kinds_of, swapped
from wfopt_mdao.optimization.local.climb import climb
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Design, Incumbent

# Beyond this the general optimizers' steps cost far more than the flow, and `auto` leaves them out.
MOST_FOR_OPTIMIZER = 120
_POLISHED = 3  # layouts, at most
_MOST_TURNS = 4  # of swapping and climbing


def finish(job: Job, designs: list[Design], clock: Clock) -> None:
    """Polish the best of `designs` on the study's own terms, and end with the exact stage."""
    local, study, own = job.local, job.study, Incumbent(job.study)
    own_optimizer = job.automatic and len(designs[0]) > MOST_FOR_OPTIMIZER and not study.objective.variables
    until = clock if own_optimizer else clock.part(0.5)
    settled = sorted(
        (each.moved(local.rules.settle(each.points)) for each in designs), key=study.value, reverse=True
    )
    # The cheaper model cannot rank layouts of unlike turbines, or under terms that it only nears.
    is_misjudged = study.has_further_terms or kinds_of(study.farm(settled[0]).case).any()
    for design in settled if is_misjudged else settled[:_POLISHED]:
        job.incumbent.offer(design)
        own.offer(design)
        own.offer(_swap_and_climb(job, design, until))
    # The incumbent may hold another count, or be tied to candidates.
    best = (
        job.incumbent.design if len(job.incumbent.design) == len(designs[0]) or not own.best else own.design
    )
    best = local.move_substations(job.design(best.points), clock)
    if not own_optimizer:
        local.polish(local.nudged(best), (), clock.showing(1.0, 1.0, "the exact stage"))
    if {record.method for record in job.incumbent.records} - {"jumps"} == {"lbfgs"}:
        job.optimizer = "lbfgs"


def _swap_and_climb(job: Job, design: Design, clock: Clock) -> Design:
    """In turn, until no two turbines gain by trading places."""
    kinds = kinds_of(job.study.farm(design).case)
    for turn in range(_MOST_TURNS):
        order = swapped(job.study, design, job.initial, clock.part(0.5))
        if traded := bool(np.any(kinds[order] != kinds)):
            job.incumbent.offer(design := design.moved(design.points[order]))
        if (turn and not traded) or clock.is_over:
            break
        design = job.local.mend(climb(job.local, design, clock), clock)[0]
    return design
