"""A case's turbines, layouts, cables and costs in windIO's terms."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from wfopt_mdao.io.windio.extension import KEY, TURBINE_SETTINGS
from wfopt_mdao.io.windio.write_site import coordinates, without_holes
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.figures import Figures
from wfopt_mdao.plant.fleet import Fleet
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.site import Disc
from wfopt_mdao.plant.turbine import Turbine

if TYPE_CHECKING:
    from wfopt_mdao.economics.cables.network import Network

_STEP = 0.1  # m/s between the samples of a cubic curve, which other tools join by lines


def layouts(
    default: Turbine, own: Layout, fixed: Mapping[str, Layout], crs: str | None, notes: list[str]
) -> dict[str, Any]:
    """`layouts` and the turbines. windIO gives a hub's height by type, so each height is a type there."""
    types: dict[tuple[Turbine, float], int] = {}
    entries: list[dict[str, Any]] = []
    for name, layout in [(None, own), *fixed.items()]:
        fleet = Fleet.of(default, layout, ())
        kinds = zip(fleet.turbines, fleet.hub_heights.tolist(), strict=True)
        ours: dict[str, Any] = {} if name is None else {"fixed": name}
        ours |= {"yaw": fleet.yaw} if fleet.yaw.any() else {}
        ours |= {} if fleet.running.all() else {"running": fleet.running}
        entry = {
            "coordinates": coordinates(layout.x, layout.y, crs),
            "turbine_types": [types.setdefault(kind, len(types)) for kind in kinds],
            "turbine_identifiers": layout.names,
        }
        entries.append(entry | ({KEY: ours} if ours else {}))
    if fixed:
        notes.append(f"the layouts after the first are fixed farms: {', '.join(fixed)}")
    if any(entry.get(KEY, {}).keys() - {"fixed"} for entry in entries):
        notes.append("other tools see every turbine running, and without yaw")
    if len(types) > 1:
        return {"layouts": entries, "turbine_types": {k: _turbine(*kind) for kind, k in types.items()}}
    for entry in entries:
        del entry["turbine_types"]
    return {"layouts": entries, "turbines": _turbine(*next(iter(types)))}


def _turbine(turbine: Turbine, hub_height: float) -> dict[str, Any]:
    speeds, power = turbine.wind_speed, turbine.power
    if turbine.interpolation == "cubic":
        between = np.arange(speeds[0], speeds[-1], _STEP).round(6)
        rising = np.diff(power)[np.searchsorted(speeds[1:-1], between)] != 0
        between = between[rising & (np.abs(between[:, None] - speeds).min(axis=1) > _STEP / 4)]
        order = np.argsort(speeds := np.append(speeds, between))
        speeds, power = speeds[order], np.append(power, turbine.power_curve(between))[order]
    return {
        "name": turbine.name,
        "hub_height": hub_height,
        "rotor_diameter": turbine.diameter,
        "performance": {
            "power_curve": {"power_values": power, "power_wind_speeds": speeds},
            "Ct_curve": {"Ct_values": turbine.ct, "Ct_wind_speeds": turbine.wind_speed},
        },
        KEY: {key: getattr(turbine, key) for key in TURBINE_SETTINGS},
    }


def electrical(
    collection: Collection, network: "Network | None", rated_power: float, crs: str | None
) -> dict[str, Any]:
    """Substations and cables. In an edge, turbines count up from 0, and substations up to -1."""
    substations, edges = collection.substations, []
    if network is not None:
        substations, ends = network.substations, network.edges
        ends = np.where(ends < network.n_turbines, ends, ends - len(network.nodes))
        edges = np.column_stack([ends, network.types]).tolist()
    cables = {
        "cable_type": list(range(len(collection.catalogue))),
        "cross_section": [cable.cross_section for cable in collection.catalogue],
        "capacity": (collection.capacities // rated_power).astype(int).tolist(),  # turbines, as in windIO 1
        "current_capacity": [cable.current for cable in collection.catalogue],
        "cost": [cable.price for cable in collection.catalogue],
    }
    return {
        "electrical_substations": [
            {"electrical_substation": {"coordinates": coordinates([x], [y], crs)}} for x, y in substations
        ],
        "electrical_collection_array": {"edges": edges, "cables": cables},
    }


def economics_section(economics: Economics) -> dict[str, Any]:
    """The case file's section, but for the substations and the catalogue."""
    section: dict[str, Any] = {}
    for field in fields(economics):
        value = getattr(economics, field.name)
        if isinstance(value, Figures):
            value = _changed(value)
        elif isinstance(value, Mapping):
            value = {name: _changed(figures) for name, figures in value.items()}
        if isinstance(value, Collection):
            section["cables"] = _cable_settings(value)
        elif value not in (None, {}):
            section[field.name] = value
    return section


def _changed(figures: Figures) -> dict[str, Any]:
    defaults = asdict(type(figures)())
    return {key: value for key, value in asdict(figures).items() if value != defaults[key]}


def _cable_settings(collection: Collection) -> dict[str, Any]:
    settings: dict[str, Any] = {
        field.name: value
        for field in fields(collection)
        if isinstance(value := getattr(collection, field.name), int | float | str)
    }
    discs = [zone for zone in collection.zones if isinstance(zone, Disc)]
    if discs and len(discs) == len(collection.zones):
        settings["zones"] = [
            {"circle": {"center": [each.x, each.y], "radius": each.radius}} for each in discs
        ]
    elif collection.forbidden is not None:
        settings["zones"] = [
            shapely.get_coordinates(each)[:-1] for each in without_holes(collection.forbidden)
        ]
    return settings
