"""Whether a case has what its free variables need."""

from dataclasses import replace

import numpy as np
import shapely

from wfopt_mdao.flow.physics import Physics, for_gradients
from wfopt_mdao.geometry.capacity import check_room
from wfopt_mdao.optimization.study.heights import HeightBounds
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.choices import offers_of
from wfopt_mdao.plant.economics import DEEPEST
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain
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
    if "type" in settings.variables:
        offers_of(case)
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
        if not any(Physics(wake).steers for wake in case.wake.members):
            notes.append(
                f"yaw deflects no wake in this {case.wake.name} model, so it can only lower thrust and will "
                "gain little or nothing; use the preset gch, or give the wake a deflection such as jimenez"
            )
    if for_gradients(case.wake) is not case.wake:
        notes.append(
            f"{case.wake.name} at the hub's centre has no slope across a wake, so gradients use rotor "
            "overlap; every AEP reported is that of the case's own model"
        )
    if case.economics:
        notes += _check_economics(case)
    return notes


def _check_economics(case: Case) -> list[str]:
    """What would keep the result from being priced is refused now, not after the run."""
    from wfopt_mdao.economics.appraisal import Appraiser
    from wfopt_mdao.economics.cables import check_positions

    appraiser, layout, collection = Appraiser(case), case.layout, case.collection
    points = np.column_stack([layout.x, layout.y]) if layout else np.empty((0, 2))
    if layout:
        appraiser.model.given(case.fleet.hub_heights[: case.count], appraiser.depths(points)[0])
    if appraiser.economics.offshore and case.terrain and case.site and "position" in case.optimize.variables:
        _check_depths(case.terrain, case.site)
    if collection is None:
        return []
    names = layout.names if layout else None
    check_positions(points, replace(collection, free_substations=case.moves_substations), names)
    if collection.free_substations and not case.moves_substations:
        return ["the substations stay where they are, since they move only under the objectives lcoe and npv"]
    return []


def _check_depths(terrain: Terrain, site: Site) -> None:
    """At the samples within the site, and along its border."""
    from wfopt_mdao.economics.appraisal import water_depths

    x, y, elevation = terrain.samples
    doubtful = np.column_stack([x, y])[(elevation >= 0) | (elevation < -DEEPEST)]
    border = shapely.get_coordinates(site.area.segmentize(terrain.spacing / 2))
    places = np.vstack([doubtful[shapely.contains_xy(site.area, *doubtful.T)], border])
    depths = water_depths(terrain, places)[0]
    for index in np.flatnonzero((depths <= 0) | (depths > DEEPEST)):
        (x, y), depth = places[index], depths[index]
        advice = "min_depth, such as 5" if depth <= 0 else "max_depth, such as 60"
        raise InputError(
            f"the water at ({x:.0f}, {y:.0f}) on the site is {depth:z.1f} m deep, where no monopile can "
            f"stand; rule such ground out with terrain.{advice}, or on land give economics.model: onshore"
        )
