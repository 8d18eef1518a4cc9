"""A windIO wind energy system, of version 1 or 2, as the start of a case."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.imported.plant import Plant
from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.sections import refuse_newer
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.io.windio import cables
from wfopt_mdao.io.windio.analysis import wake_section
from wfopt_mdao.io.windio.extension import FORMAT_VERSION, KEY, seal
from wfopt_mdao.io.windio.farm import FarmLayout
from wfopt_mdao.io.windio.nodes import ForeignSection, load
from wfopt_mdao.io.windio.resource import Resource
from wfopt_mdao.io.windio.site import (
    Placer,
    named_crs,
    read_bathymetry,
    read_exact_terrain,
    site_section,
    spacing_section,
)
from wfopt_mdao.io.windio.variables import FRACTION, read_variable
from wfopt_mdao.plant import cables as plant_cables
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.wake import PARTS

_FOR_COSTS = ("wind_farm.electrical_substations", "wind_farm.electrical_collection_array")


class System(Plant):
    """Each part is read only if the case does not replace it."""

    def __init__(
        self, path: Path, notes: list[str], layout: int | None = None, fixed: Sequence[int] = ()
    ) -> None:
        """`layout` is the case's own and `fixed` are its neighbours, counted from 1 through all farms."""
        top = load(path, notes)
        if "modeling_options" in top.values:
            notes.append(f"{path.name}: only its windIO_plant is read, and none of Ard's own settings")
            top = top.node("modeling_options").node("windIO_plant")
        self._top = top
        self.path, self.name, self._notes = path, str(top.get("name", path.stem)), notes
        self._site = top.node("site")
        self._constraints = top.optional("optimisation").optional("constraints")
        self._own, self._fixed = self._chosen(layout, fixed)
        self._ours = ours = self._own.farm.optional(KEY)
        refuse_newer(ours, FORMAT_VERSION)
        notes += map(str, ours.items("notes") if "notes" in ours else ())

    def _chosen(self, layout: int | None, fixed: Sequence[int]) -> tuple[FarmLayout, list[FarmLayout]]:
        farms = [farm for node in self._top.nodes("wind_farm") for farm in FarmLayout.all_of(node)]
        if (last := max([layout or 1, *fixed])) > len(farms):
            raise self._top.error(f"there is no layout {last}, as it has {len(farms)}", "wind_farm")
        own = farms[(layout or 1) - 1]
        others = {k: farm for k, farm in enumerate(farms, 1) if farm is not own}
        # Several wind farms stand side by side. Several layouts of one may as well be alternatives.
        taken = [k for k, farm in others.items() if k in fixed or farm.is_fixed or farm.farm is not own.farm]
        for k in (left := sorted(others.keys() - taken)):
            others[k].node.whole()  # the note accounts for it
        if left:
            self._notes.append(
                f"layout {layout or 1} of {len(farms)} is used; for another, or for neighbours' wakes, write "
                f"windio: {{file: {self.path.name}, layout: {layout or 1}, fixed: {left}}} in a case file"
            )
        return own, [others[k] for k in taken]

    def types(self) -> dict[str, Turbine]:
        types: dict[str, Turbine] = {}
        for farm in (self._own, *self._fixed):
            farm.read_types(types, self._notes)
        return types

    def own_types(self) -> list[str]:
        return self._own.type_names

    def site(self, replaced: bool) -> dict[str, Any] | None:
        if self._exact("no_site", self._site.values.get("boundaries")) is not None:
            self._site.get("boundaries")
            return None
        section = site_section(self._site, self._constraints, replaced, self._notes)
        return section | {"crs": section["crs"] or named_crs(self._own.node.node("coordinates"))}

    def layout(self, frame: Frame, crs: str | None, types: Mapping[str, Turbine]) -> Layout:
        layout = self._own.layout(Placer(frame, crs, self._notes), types)
        resource = self._resource
        if "operating" not in resource:
            return layout
        flags = read_variable(resource, "operating", FRACTION, "wind_turbine")
        resource.get("wind_turbine")  # only labels the turbines
        states = flags.along([*(dim for dim in flags.dims if dim != "wind_turbine"), "wind_turbine"])
        states = states.reshape(-1, states.shape[-1])
        if np.ptp(states, axis=0).any() or not np.isin(states, (0, 1)).all():
            raise resource.error("turbines that run only at times are not modelled", "operating")
        with resource.located("operating"):
            return replace(layout, running=states[0].squeeze())

    def fixed(self, frame: Frame, crs: str | None, types: Mapping[str, Turbine]) -> dict[str, Layout]:
        farms: dict[str, Layout] = {}
        for k, farm in enumerate(self._fixed, 2):
            name = f"{farm.name} ({k})" if farm.name in farms else farm.name
            farms[name] = farm.layout(Placer(frame, crs, self._notes), types)
        return farms

    def wind(self, hub_height: float, overridden: Collection[str]) -> WindData:
        return Resource(self._resource, hub_height, overridden, self._notes).read(self._ours.optional("wind"))

    def terrain(self, frame: Frame, crs: str | None, no_data: float | None) -> Terrain | None:
        key = self._site.first("bathymetry", "Bathymetry")  # the second as in the IEA 740-10 plants
        if (exact := self._exact("terrain", self._site.values.get(key))) is not None:
            self._site.get(key or "")
            return read_exact_terrain(exact, no_data, self._notes)
        return (
            read_bathymetry(self._site.node(key), Placer(frame, crs, self._notes), no_data) if key else None
        )

    def wake(self, own: Mapping[str, Any], turbulence: Array) -> dict[str, Any]:
        attributes = self._top.optional("attributes")
        if (exact := self._exact("wake", attributes.values.get("analysis"))) is None:
            factor = self._ours.get("turbulence_factor", "k_b") if self._ours.values else None
            return wake_section(attributes, own, turbulence, factor, self._notes)
        attributes.get("analysis")
        self._ours.get("turbulence_factor")
        wake = exact.given(*(key for key in exact.values if key != "seal" and not key.endswith("parameters")))
        for key in PARTS:  # so that a case's choice takes their parameters away too
            if parameters := exact.optional(f"{key}_parameters").whole():
                wake[key] = {"model": wake.get(key), **parameters}
        same = own.get("model", wake.get("model")) == wake.get("model")
        return wake | (exact.optional("parameters").whole() if same else {})

    def constraints(self, diameter: float) -> dict[str, Any]:
        return self.section("constraints") | spacing_section(self._constraints, diameter, self._notes)

    def section(self, key: str) -> dict[str, Any]:
        return self._ours.optional(key).whole()

    def cables(
        self, frame: Frame, crs: str | None, own: Mapping[str, Any], rated_power: float
    ) -> dict[str, Any]:
        farm, found = self._own.farm, {}
        if "substations" not in own:
            if not (points := cables.substations(farm, Placer(frame, crs, self._notes))):
                return {}
            found["substations"] = points
        array = farm.optional("electrical_collection_array")
        if array.get("edges"):
            self._notes.append("the cables are routed anew, and not along the file's edges")
        if "catalogue" in own or "cables" not in array:
            return found
        if (exact := self._exact("catalogue", array["cables"])) is not None:
            return found | {"catalogue": exact["types"]}
        settings = {key: own[key] for key in ("voltage_kv", "power_factor") if key in own}
        amperes = rated_power * plant_cables.Collection(np.zeros(2), **settings).amperes_per_watt
        return found | {"catalogue": cables.catalogue(array.node("cables"), amperes, self._notes)}

    def finish(self) -> None:
        attributes = self._top.optional("attributes")
        if stated := attributes.given("net_AEP", "gross_AEP"):
            figures = " and ".join(f"a {key} of {value} GWh" for key, value in stated.items())
            self._notes.append(f"{self.path.name} states {figures}, by its author's own settings")
        unread = list(dict.fromkeys(self._top.unread()))
        for for_costs, verdict in ((True, "used only with economics"), (False, "not used")):
            if keys := [key for key in unread if (key in _FOR_COSTS) == for_costs]:
                self._notes.append(f"{self.path.name}: {verdict}: {', '.join(keys)}")

    @property
    def _resource(self) -> ForeignSection:
        return self._site.optional("energy_resource").optional("wind_resource")

    def _exact(self, key: str, standard: Any) -> ForeignSection | None:
        """Our own copy of a part, unless the standard keys for it have been edited since it was written."""
        if key not in self._ours:
            return None
        if (exact := self._ours.node(key))["seal"] == seal(standard):
            return exact
        exact.whole()
        self._notes.append(f"{exact.name} is ignored, as the standard keys that it refines were edited")
        return None
