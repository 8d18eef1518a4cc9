"""Any case as a windIO 2 system, which gives the same AEP when it is read again."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from wfopt_mdao.io.windio import emit, write_farm, write_site
from wfopt_mdao.io.windio.extension import FORMAT_VERSION, KEY, seal
from wfopt_mdao.io.windio.write_analysis import analysis
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.plant.wake import WakeSettings

if TYPE_CHECKING:
    from wfopt_mdao.optimization.result import Result

_STEM = "plant.windio"


def windio_files(case: Case, result: "Result | None" = None) -> dict[str, bytes]:
    """The contents of `plant.windio.yaml`, and of a `plant.windio.*.nc` for each large array, by name.

    The layout and the cables are the result's, where there is one.
    """
    if (layout := case.layout if result is None else result.layout) is None:
        raise InputError("windIO needs a layout, but the case has only a count of turbines")
    notes: list[str] = []  # what other tools do not see
    ours: dict[str, Any] = {"format_version": FORMAT_VERSION}
    site = _site(case, layout, ours, notes)
    farm = _farm(case, layout, result, ours, notes)
    settings = analysis(case.wake, notes)
    ours["wake"] = {"seal": seal(settings), **_wake(case.wake)}
    if case.direction_uncertainty:
        notes.append("windIO has no form for wind.direction_uncertainty, so it is left out")
    ours["turbulence_factor"] = "k_a"  # which of k_a and k_b it is; in a file without this key, k_b
    ours["constraints"] = {"min_spacing": case.min_spacing}
    if case.spacing_ellipse:
        ours["constraints"]["along"] = asdict(case.spacing_ellipse)
    if case.losses.efficiency < 1:
        ours["losses"] = case.losses.each
        notes.append("windIO has no form for losses other than to wakes, so other tools see none")
    if result is not None and result.yaw is not None:
        ours["notes"] = ["windIO has no form for the plant's yaw schedule; add it with --yaw yaw.csv"]
    heading = [f"A windIO 2 wind energy system. Other tools ignore the keys named {KEY}."]
    heading += [f"Note: {note}." for note in (*notes, *ours.get("notes", ()))]
    document = {
        "name": case.name,
        "site": site,
        "wind_farm": farm | {KEY: ours},
        "attributes": {"analysis": settings},
    }
    return emit.files(f"{_STEM}.yaml", heading, document)


def _wake(wake: WakeSettings) -> dict[str, Any]:
    if wake.ensemble:
        return {"ensemble": list(map(_wake, wake.ensemble))}
    always = ("model", "superposition", "yaw_thrust", "ambient_average")
    return {name: value for name, value in vars(wake).items() if name in always or name in wake.changes()}


def _site(case: Case, layout: Layout, ours: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    outline = write_site.outline(case.site or _around(layout, case.turbine.diameter), notes)
    if case.site is None:
        ours["no_site"] = {"seal": seal(outline["boundaries"])}
        notes.append("the case has no site, so the boundary is only a rectangle round the turbines")
    resource, wind = write_site.resource(case.wind, _STEM, notes)
    ours |= {"wind": wind} if wind else {}
    site = {"name": case.name, **outline, "energy_resource": {"name": case.name, "wind_resource": resource}}
    if case.terrain:
        depths = write_site.bathymetry(case.terrain, case.site.crs if case.site else None, notes)
        site |= {"bathymetry": depths} if depths else {}
        ours["terrain"] = {"seal": seal(depths), **write_site.exact_terrain(case.terrain, _STEM)}
    return site


def _around(layout: Layout, margin: float) -> Site:
    points = np.column_stack([layout.x, layout.y])
    return Site([shapely.box(*points.min(axis=0) - margin, *points.max(axis=0) + margin)])


def _farm(
    case: Case, layout: Layout, result: "Result | None", ours: dict[str, Any], notes: list[str]
) -> dict[str, Any]:
    crs = case.site.crs if case.site else None
    farm = {"name": case.name, **write_farm.layouts(case.turbine, layout, case.fixed, crs, notes)}
    if case.economics is None:
        return farm
    ours["economics"] = write_farm.economics_section(case.economics)
    if collection := case.economics.collection:
        network = result.appraisal.network if result and result.appraisal else None
        rated_power = max(turbine.rated_power for turbine in layout.turbines or (case.turbine,))
        farm |= write_farm.electrical(collection, network, rated_power, crs)
        ours["catalogue"] = {
            "seal": seal(farm["electrical_collection_array"]["cables"]),
            "types": [asdict(cable) for cable in collection.catalogue],
        }
        notes.append("a cable's capacity is in turbines, its current_capacity in A and its cost in EUR/m")
        if network is not None and network.corner_cables.size:
            notes.append("windIO's cables are straight, so their detours are left out")
    return farm
