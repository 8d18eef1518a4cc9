"""windIO's substations and cable types, as a case file's `economics.cables`."""

from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.windio.nodes import ForeignSection
from wfopt_mdao.io.windio.site import Placer
from wfopt_mdao.plant.cables import CATALOGUE

_MOST_TURBINES = 30  # on one cable
_LEAST_AMPERES = 150  # of any collection cable, and more MW than any carries


def substations(farm: ForeignSection, place: Placer) -> list[list[float]]:
    """A list of `electrical_substation`, or the one set of coordinates that the IEA 740-10 plants have."""
    nodes = farm.nodes("electrical_substations")
    nodes = [each.node(key) if (key := each.first("electrical_substation")) else each for each in nodes]
    return [point for each in nodes for point in place.points(each.node("coordinates")).tolist()]


def catalogue(cables: ForeignSection, rated_amperes: float, notes: list[str]) -> list[dict[str, Any]]:
    """`rated_amperes` is the current of one turbine."""
    sections = cables.vector("cross_section")
    currents = _currents(cables, sections.size, rated_amperes, notes)
    if "cost" in cables:
        prices = cables.vector("cost", sections.size)
        notes.append("the cables' cost is read as EUR/m without laying, though windIO 2 names USD")
    else:
        known = np.array([(cable.cross_section, cable.price) for cable in CATALOGUE])
        prices = np.interp(sections, *known.T)
        notes.append("the cables have no cost, so their prices are the default catalogue's, by cross-section")
    labels = cables.items("cable_type") if "cable_type" in cables else range(sections.size)
    if len(labels) != sections.size:
        raise cables.error(f"it has {len(labels)} values, where {sections.size} are needed", "cable_type")
    if len(set(sections)) == sections.size:  # a mere index says less than the cross-section does
        labels = [label if isinstance(label, str) else "" for label in labels]
    rows = zip(sections.tolist(), currents.tolist(), prices.tolist(), map(str, labels), strict=True)
    return [dict(zip(("cross_section", "current", "price", "name"), row, strict=True)) for row in rows]


def _currents(cables: ForeignSection, count: int, rated_amperes: float, notes: list[str]) -> Array:
    key = cables.first("turbines_supplied", "capacity") or "capacity"
    if "current_capacity" in cables:
        currents = cables.vector("current_capacity", count)
        carried = (currents // rated_amperes).astype(int).tolist()
        if key in cables and (stated := cables.vector(key, count).tolist()) != carried:
            notes.append(
                f"by their current_capacity the cables carry {carried} turbines, but {key} is "
                f"[{', '.join(f'{each:g}' for each in stated)}]; check economics.cables.voltage_kv"
            )
        return currents
    given = cables.vector(key, count)
    if given.max(initial=0) <= _MOST_TURBINES and not (given % 1).any():
        notes.append(f"the cables' {key} is read as a count of turbines")
        return given * rated_amperes * (1 + 1e-9)  # so that rounding loses no turbine
    if given.min() >= _LEAST_AMPERES and given.max() <= 20 * _LEAST_AMPERES:
        notes.append(f"the cables' {key} is read in A")
        return given
    cause = "windIO gives it no unit, and it is neither a count of turbines nor a current in A"
    raise cables.error(f"{cause}; add current_capacity, or set economics.cables.catalogue", key)
