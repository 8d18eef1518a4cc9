"""A case whose flow is a weighted mean.

The mean is over an ensemble of models, over the error of the direction, and, for a rose, over the hours in
which operating rules hold.
"""

from dataclasses import replace

import numpy as np

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.operation import timeless

# In standard deviations, and weighted by the normal density there, as in FLORIS's `UncertainFlorisModel`.
_ERRORS = np.arange(-2.0, 3.0)
_WEIGHTS = np.exp(-(_ERRORS**2) / 2) / np.exp(-(_ERRORS**2) / 2).sum()


def is_mixture(case: Case) -> bool:
    return bool(case.wake.ensemble or case.direction_uncertainty or _lacks_times(case))


def _lacks_times(case: Case) -> bool:
    return case.wind.times is None and any(rule.is_timed for rule in case.operation)


def members(case: Case) -> list[tuple[float, Case]]:
    """Cases of one model and a certain direction, in the same conditions, with weights that sum to 1."""
    if not is_mixture(case):
        return [(1.0, case)]
    total, spread = sum(wake.weight for wake in case.wake.members), case.direction_uncertainty
    errors = (
        list(zip(_WEIGHTS.tolist(), (spread * _ERRORS).tolist(), strict=True)) if spread else [(1.0, 0.0)]
    )
    return [
        (
            period * share * wake.weight / total,
            replace(
                case,
                wake=replace(wake, direction_offset=wake.direction_offset + error),
                direction_uncertainty=0.0,
                operation=rules,
            ),
        )
        for wake in case.wake.members
        for share, error in errors
        for period, rules in (timeless(case.operation) if _lacks_times(case) else [(1.0, case.operation)])
    ]


def blurred(case: Case) -> Case:
    """With the direction's error folded into the rose.

    It has the same energy unless yaw follows a schedule.
    """
    if not case.direction_uncertainty:
        return case
    wind = case.wind
    turned = np.round(wind.direction + case.direction_uncertainty * _ERRORS[:, None], 9) % 360
    rows = np.stack(np.broadcast_arrays(turned, wind.speed, wind.turbulence_intensity), axis=-1).reshape(
        -1, 3
    )
    distinct, row = np.unique(rows, axis=0, return_inverse=True)
    direction, speed, turbulence = distinct.T
    probability = np.bincount(row.ravel(), np.outer(_WEIGHTS, wind.probability).ravel()).astype(float)
    wind = replace(
        wind, direction=direction, speed=speed, probability=probability, turbulence_intensity=turbulence
    )
    return replace(case, wind=wind, direction_uncertainty=0.0)
