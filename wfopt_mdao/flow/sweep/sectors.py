"""The sweep under a resource grid, which gives each turbine values by sector."""

from collections.abc import Mapping

import numpy as np

from wfopt_mdao.flow.sweep.job import SweepJob
from wfopt_mdao.flow.sweep.program import Program, Request
from wfopt_mdao.flow.sweep.runner import Sweep
from wfopt_mdao.formula.expression import Value


class SectorSweep(Sweep):
    """The kernel interpolates such slots as it goes, so nothing is kept for each turbine and condition."""

    def _job(self, program: Program, request: Request, given: Mapping[str, Value]) -> SweepJob:
        ground, slots = self._equations.ground, program.slots
        job = super()._job(program, request, {k: v for k, v in given.items() if k not in ground.by_sector})
        used = [name for name in ground.by_sector if name in slots]
        if not used:
            return job
        # A turbine at rated power throughout still gains by moving to where such wind is likelier.
        watched = [slots["power"]] if ground.has_weights and "power" in slots else []
        return job._replace(
            sector_slots=np.array([slots[name] for name in used], dtype=np.int64),
            sector_values=np.array([given[name] for name in used]),
            sector_row=list(self._equations.conditions).index("sector"),
            watched_slots=np.array([*job.watched_slots, *watched], dtype=np.int64),
        )
