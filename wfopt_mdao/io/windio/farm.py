"""windIO's `wind_farm`: its types of turbine and its layouts."""

from collections.abc import Mapping
from dataclasses import fields, replace

import numpy as np

from wfopt_mdao.io import limits
from wfopt_mdao.io.windio.extension import KEY
from wfopt_mdao.io.windio.nodes import ForeignSection
from wfopt_mdao.io.windio.site import Placer
from wfopt_mdao.io.windio.turbines import read_plant_turbine
from wfopt_mdao.io.yaml_file import Keys
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import one_of


class FarmLayout:
    """One layout of a wind farm."""

    def __init__(self, farm: ForeignSection, node: ForeignSection, label: str) -> None:
        self.farm, self.node = farm, node
        self._ours = node.optional(KEY)
        self.is_fixed = "fixed" in self._ours
        self.name = str(self._ours.get("fixed", label))
        self._rows: list[tuple[str, float]] = []  # each turbine's type and hub height; one may serve all
        self._own_heights: dict[str, float] = {}  # of each type, before a case changes it

    @classmethod
    def all_of(cls, farm: ForeignSection) -> list["FarmLayout"]:
        """windIO 2 has one layout or a list. windIO 1 names them, and the first is `initial_layout`."""
        name, layouts = str(farm.get("name", "farm")), farm["layouts"]
        if isinstance(layouts, Keys) and "coordinates" not in layouts:
            keys = sorted(layouts, key=lambda key: key != "initial_layout")
            return [cls(farm, farm.node("layouts").node(key), key) for key in keys]
        nodes = farm.nodes("layouts")
        return [
            cls(farm, node, name if len(nodes) == 1 else f"{name} {k}") for k, node in enumerate(nodes, 1)
        ]

    def read_types(self, types: dict[str, Turbine], notes: list[str]) -> None:
        """Add this layout's to `types`. Those that differ only in hub height are one type."""
        farm, node = self.farm, self.node
        lone = farm.first("turbines", "turbine")  # the second as Ard writes it
        if "turbine_types" in node and ("turbine_types" in farm or not lone):
            keys, listed = [str(key) for key in node.items("turbine_types")], farm.node("turbine_types")
            with node.located("turbine_types"):
                found = {key: listed.node(one_of("type", key, listed.values)) for key in dict.fromkeys(keys)}
        elif lone or "turbine_types" not in farm:
            keys, found = [""], {"": farm.node(lone or "turbines")}
        elif len(keys := list((listed := farm.node("turbine_types")).values)) == 1:
            found = {keys[0]: listed.node(keys[0])}
        else:
            raise node.error(f"the farm has {len(keys)} turbine_types, so its layout needs turbine_types too")
        kinds = {}
        for key, each in found.items():
            turbine = read_plant_turbine(each, notes)
            while turbine.name in types and not _alike(turbine, types[turbine.name]):
                turbine = replace(turbine, name=f"{turbine.name} ({key or self.name})")
            types.setdefault(turbine.name, turbine)
            kinds[key] = turbine.name, turbine.hub_height
        self._rows = [kinds[key] for key in keys]
        self._own_heights = {name: types[name].hub_height for name, _ in self._rows}

    @property
    def type_names(self) -> list[str]:
        return list(self._own_heights)

    def layout(self, place: Placer, types: Mapping[str, Turbine]) -> Layout:
        """`types` are those that were read, by the names that they had, as the case has changed them."""
        node = self.node
        layout = self.positions(place)
        rows = self._rows if "turbine_types" in node.values.used else self._rows * len(layout)
        heights = [
            height if types[name].hub_height == self._own_heights[name] else types[name].hub_height
            for name, height in rows
        ]
        turbines = tuple(types[name] for name, _ in rows)
        usual = heights == [turbine.hub_height for turbine in turbines]
        with node.located():
            return replace(layout, turbines=turbines, hub_heights=None if usual else np.array(heights))

    @property
    def names(self) -> tuple[str, ...]:
        key = self.node.first("turbine_identifiers", "identifiers")
        return tuple(self.node.items(key)) if key else ()

    def positions(self, place: Placer) -> Layout:
        """The layout without types and heights."""
        x, y = place.points(self.node.node("coordinates")).T
        with self.node.located("coordinates"):
            limits.TURBINES.check(x.size)
        with self.node.located():
            return Layout(x, y, self.names, **self._ours.given("yaw", "running"))


def _alike(one: Turbine, other: Turbine) -> bool:
    names = (field.name for field in fields(Turbine) if field.name != "hub_height")
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)
