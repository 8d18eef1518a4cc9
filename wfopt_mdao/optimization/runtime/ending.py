"""What the end of a run will take, so that its time limit holds from the command to the last file."""

import math
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from wfopt_mdao.optimization.study.study import Study
from wfopt_mdao.plant.case import Case

# A run may end late by a share of its limit, or by so many s. It plans to use only some of that.
_LATE_SHARE, _LATE_SECONDS, _USED = 0.2, 3.0, 0.6
_COMPARING_SHARE, _COMPARING_SECONDS = 0.08, 0.3  # likewise, for the energy under other wake models
_OTHER_MODELS = {True: 4, False: 11}  # passes that both take, by whether our own averages over the rotor
_AT_ONCE = 1.0  # s of scoring for which an interrupted run can still wait


@dataclass(frozen=True)
class Ending:
    """`comparing` says on which wind other wake models are tried: `exact`, `binned` or `none`."""

    seconds: float = 0.0
    comparing: str = "exact"
    routing: float = 0.0  # s more for the final networks, which the run itself keeps back

    @classmethod
    def of(cls, study: Study, exact: Case, limit: float | None) -> "Ending":
        """From one pass of the study's flow. `exact` is the case before any binning of its wind."""
        case, rough = study.case, _one_pass(study)
        one = rough * len(exact.wind) / len(case.wind)
        steps = 2 + len(case.operation) + case.wake.has_blockage + bool(case.fixed)
        fine = 0.0 if (wind := case.wind.fine()) is case.wind else len(wind) / len(case.wind)
        seconds = one * (steps + fine) + 3 * rough * bool(case.uncertainty)
        routing = 0.0
        if case.collection and limit:
            from wfopt_mdao.optimization.study.cabling import final_routing_seconds  # few cases need it

            routing = final_routing_seconds(case)
        others = 2 * _OTHER_MODELS[case.wake.members[0].rotor_average == "overlap"]
        for comparing, each in (("exact", one), ("binned", rough)):
            if others * each <= max(_COMPARING_SHARE * (limit or math.inf), _COMPARING_SECONDS):
                return cls(seconds + others * each, comparing, routing)
        return cls(seconds, "none", routing)

    @property
    def is_prompt(self) -> bool:
        return self.seconds <= _AT_ONCE

    def reserve(self, limit: float, besides: float) -> float:
        """The seconds to keep back, where the caller needs so many `besides`."""
        return max(self.seconds + besides - _USED * lateness(limit), 0.0)

    def notice(self, limit: float, besides: float) -> str | None:
        if (needed := self.seconds + self.routing + besides) <= limit + lateness(limit):
            return None
        return (
            f"scoring and writing a result of this case takes about {needed:.0f} s, so the run will outlast "
            f"its time limit of {limit:g} s, and has little time to gain"
        )


def lateness(limit: float) -> float:
    return max(_LATE_SHARE * limit, _LATE_SECONDS)


def _one_pass(study: Study) -> float:
    """In s. A quick one is timed again, since the first also compiles the case's formulas."""
    case, seconds = study.case, math.inf
    if case.layout:
        points = np.column_stack([case.layout.x, case.layout.y])
    elif case.site is None:
        return 0.0  # the method says what is missing
    else:
        low, high = np.reshape(case.site.bounds, (2, 2))
        points = np.random.default_rng(0).uniform(low, high, (case.count, 2))
    for _ in range(2):
        began = perf_counter()
        study.farm(points).flow.energy(*points.T)
        if (seconds := perf_counter() - began) > _AT_ONCE:
            break
    return seconds
