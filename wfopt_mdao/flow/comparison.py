"""A layout's energy under the case's wake model and under others, which shows how far to trust it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.wake import WakeSettings

COMPARED = ("niayifar2016", "nygaard2022")
_SURVIVING = 0.5  # of the gain; where another model sees less, the gain is in doubt
_LEAST_GAIN = 1e-4  # below which there is none to doubt


def other_models(case: Case, is_yawed: bool = False) -> dict[str, Case]:
    """The case under each preset that is not its own. These have no deflection, so for yaw they get one."""
    is_yawed = is_yawed or bool(case.fleet.yaw.any())
    return {
        name: replace(
            case,
            wake=WakeSettings(
                preset=name, terrain=case.wake.members[0].terrain, deflection="jimenez" if is_yawed else None
            ),
        )
        for name in COMPARED
        if name != case.wake.name
    }


def aep_by_model(case: Case, own: float, yaw: Array | None = None) -> dict[str, float]:
    """The net energy of the case's layout in Wh, by the models' names. `own` is that under the case's."""
    assert case.layout
    x, y = case.layout.x, case.layout.y
    others = other_models(case, bool(np.any(yaw)))
    return {case.wake.name: own} | {
        name: FarmFlow(each).energy(x, y, yaw=yaw).aep for name, each in others.items()
    }


def doubts(before: Mapping[str, float], after: Mapping[str, float]) -> list[str]:
    """A line for each model under which the gain of the first does not survive."""
    gains = {name: after[name] / before[name] - 1 for name in after if before.get(name)}
    own = next(iter(gains.values()), 0.0)
    return [
        f"the gain of {100 * own:.2f} % is {100 * gain:z.2f} % under {name}, "
        f"so it depends on the wake model; "
        "to optimize for several at once, use wake.ensemble"
        for name, gain in gains.items()
        if own > _LEAST_GAIN and gain < _SURVIVING * own
    ]
