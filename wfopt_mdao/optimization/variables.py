"""Whether a case has what its free variables need."""

import numpy as np

from wfopt_mdao.flow.physics import Physics, for_gradients
from wfopt_mdao.geometry.capacity import check_room
from wfopt_mdao.optimization.heights import HeightBounds
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError


def check_variables(case: Case) -> list[str]:
    """Raise `InputError` where they cannot be optimized, and return notes on what may surprise."""
    settings, count, notes = case.optimize, case.count, []
    if "position" not in settings.variables and case.layout is None:
        raise InputError(
            "the case gives only a count of turbines: give a layout, or add position to variables"
        )
    if "position" in settings.variables and settings.topology is None:  # that one chooses the count
        check_room(case)
    if "hub_height" in settings.variables:
        bounds, given = HeightBounds.of(case), case.fleet.hub_heights[:count]
        if beyond := np.count_nonzero(np.abs(bounds.clip(given) - given) > 1e-3):
            notes.append(
                f"{beyond} of {count} given hub heights break tip_clearance or max_hub_height and were moved "
                "within them, so the AEP may end below that at the start"
            )
        if not bounds.free.size:
            notes.append("tip_clearance and max_hub_height leave no running turbine's hub any room to move")
    if "yaw" in settings.variables:
        angles = case.fleet.yaw[:count]
        if beyond := np.count_nonzero(np.clip(angles, *settings.yaw_bounds) != angles):
            notes.append(
                f"{beyond} of {count} given angles lie outside yaw_bounds and were turned within them, "
                "so the AEP may end below that at the start"
            )
        if not Physics(case.wake).steers:
            notes.append(
                f"yaw deflects no wake in this {case.wake.model} model, so it can only lower thrust and will "
                "gain little or nothing; use bastankhah2016, or give the wake a deflection such as jimenez"
            )
    if for_gradients(case.wake) is not case.wake:
        notes.append(
            f"{case.wake.model} at the hub's centre has no slope across a wake, so gradients use rotor "
            "overlap; every AEP reported is that of the case's own model"
        )
    return notes
