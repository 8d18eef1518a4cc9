"""Power curves without the rounding at rated power, which a search for yaw angles would chase.

At rated power yaw costs nothing, so any angle would pay that moves a rotor to a speed with a few watts more.
"""

from dataclasses import replace

import numpy as np

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.turbine import Turbine

_LEAST, _MOST = 1e-4, 0.02  # of rated power: a smaller difference is always rounding, and a greater one never


def levelled(case: Case) -> Case:
    """The case with its own turbines' plateaus made flat; the same object if they are flat already."""
    listed = case.layout.turbines if case.layout and case.layout.turbines else ()
    flat = {turbine: _levelled(turbine) for turbine in {case.turbine, *listed}}
    if all(new is old for old, new in flat.items()):
        return case
    if case.layout and listed:
        case = replace(case, layout=replace(case.layout, turbines=tuple(flat[each] for each in listed)))
    return replace(case, turbine=flat[case.turbine])


def _levelled(turbine: Turbine) -> Turbine:
    """A curve's dips show how coarse it is. A steady rise to rated power, or a fall in a storm, is no dip."""
    power, rated = turbine.power, turbine.rated_power
    following = np.append(power[1:], 0)
    troughs = ((following >= power) | (following == 0)) & (power >= (1 - _MOST) * rated)
    dip = (np.maximum.accumulate(power) - power)[troughs].max(initial=0)
    plateau = power >= rated - np.clip(2 * dip, _LEAST * rated, _MOST * rated)
    if not np.ptp(power[plateau]):
        return turbine
    return replace(turbine, power=np.where(plateau, np.median(power[plateau]), power))
