"""The case file's `economics` section."""

from dataclasses import fields
from typing import TypeVar

import numpy as np

from wfopt_mdao.io.cables import read_collection
from wfopt_mdao.io.sections import Section, fraction
from wfopt_mdao.plant.design_basis import Sea, Soil, Storm, Structure
from wfopt_mdao.plant.economics import MODELS, Economics, Finance, TurbineFigures
from wfopt_mdao.plant.figures import FRACTION, Figures
from wfopt_mdao.plant.prices import OnshorePrices, Operation, Prices, Transmission
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.validation import one_of

_Kind = TypeVar("_Kind", bound=Figures)
FIGURE_GROUPS: dict[str, type[Figures]] = {
    "finance": Finance,
    "operation": Operation,
    "onshore": OnshorePrices,
    "turbine": TurbineFigures,
    "sea": Sea,
    "storm": Storm,
    "soil": Soil,
    "structure": Structure,
    "prices": Prices,
    "transmission": Transmission,
}
_SHARED = ("model", "finance", "operation", "cables", "cable_loss", "turbine", "turbines")
_OWN = {
    "offshore": ("depth", "sea", "storm", "soil", "structure", "prices", "transmission"),
    "onshore": ("onshore",),
}
ECONOMICS_KEYS = (*_SHARED, *_OWN["offshore"], *_OWN["onshore"])
_DEEPEST_BUILT = 60.0  # m; about where monopiles give way to other foundations


def read_economics(top: Section, site: Site | None, notes: list[str]) -> Economics | None:
    """None where the case has no such section. `economics: {}` gives the offshore model's defaults."""
    if "economics" not in top:
        return None
    section = top.section("economics", ECONOMICS_KEYS)
    with section.located("model"):
        model = one_of("model", section.get("model", "offshore"), MODELS)
    for key in section.whole():
        if key not in _SHARED + _OWN[model]:
            raise section.error(f"the {model} model does not use {key}; remove it, or change the model", key)

    given = section.given("depth", "cable_loss")
    given |= {key: read_figures(section, key, kind) for key, kind in FIGURE_GROUPS.items() if key in section}
    types = section.section("turbines").with_text_keys()
    given["turbines"] = {name: read_figures(types, name, TurbineFigures) for name in types.values}
    for quote in (
        (section.section("turbine"), *map(types.section, types.values)) if model == "onshore" else ()
    ):
        for key in quote.whole().keys() - {"price", "price_height"}:
            raise quote.error(f"the onshore model does not use {key}; remove it, or change the model", key)
    if "cables" in section:
        given["collection"] = read_collection(section.section("cables"), site, notes)
    if "cable_loss" in given:
        given["cable_loss"] = fraction(given["cable_loss"])
    with section.located():
        economics = Economics(model=model, **given)

    if (economics.depth or 0) > _DEEPEST_BUILT:
        notes.append(f"monopiles are seldom built in over {_DEEPEST_BUILT:g} m; their cost is extrapolated")
    return economics


def require_water(top: Section, economics: Economics | None, terrain: Terrain | None) -> None:
    """Depths in a file that does not name them are read as elevations, which leaves a farm at sea dry."""
    takes_depths = economics and economics.model == "offshore" and economics.depth is None
    if takes_depths and terrain and np.nanmin(terrain.elevation) >= 0:
        remedy = "if its file holds depths, add values: depth; on land, give economics.model: onshore"
        raise top.error(f"no ground is under water, as the offshore cost model needs; {remedy}", "terrain")


def read_figures(parent: Section, key: str, kind: type[_Kind]) -> _Kind:
    units = {each.name: each.metadata["unit"] for each in fields(kind)}
    section = parent.section(key, units)
    given = section.given(*units)
    with section.located():
        return kind(**{name: _as_unit(v, units[name]) for name, v in given.items()})


def _as_unit(value: object, unit: str) -> object:
    if unit == "%" and isinstance(value, str) and isinstance(share := fraction(value), float):
        return 100 * share
    return fraction(value) if unit == FRACTION else value
