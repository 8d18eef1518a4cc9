"""A case that starts from another tool's file, and may override any part of it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.io.case.parts import CaseParts, Rewritten
from wfopt_mdao.io.imported.floris import FlorisInput
from wfopt_mdao.io.imported.plant import Plant
from wfopt_mdao.io.imported.task37 import Task37Plant
from wfopt_mdao.io.maps.coordinates import Frame, GlobePoint
from wfopt_mdao.io.maps.source import SOURCE_KEYS, read_crs
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.site.section import SiteInput, listed_shapes
from wfopt_mdao.io.terrain.section import TERRAIN_KEYS, apply_terrain, no_data_mark
from wfopt_mdao.io.text import located
from wfopt_mdao.io.turbines.section import read_turbine, read_types
from wfopt_mdao.io.wind.section import read_wind
from wfopt_mdao.io.windio.extension import TURBINE_SETTINGS
from wfopt_mdao.io.windio.system import System
from wfopt_mdao.plant.lattice import require_area, require_turbines
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, whole_number
from wfopt_mdao.plant.wind import WindResource

_KINDS = {"windio": System, "iea37": Task37Plant, "floris": FlorisInput}
_OF_ONE_TYPE = ("diameter", "hub_height", "name")


def open_plant(kind: str, path: Path, notes: list[str]) -> Plant:
    return _KINDS[kind](path, notes)


def named_plant(top: Section, notes: list[str]) -> Plant:
    """The file that the key `windio`, `iea37` or `floris` names."""
    kind, *others = top.given(*_KINDS)
    if others:
        raise top.error(f"a case starts from {kind} or from {others[0]}, not both", others[0])
    if kind != "windio":
        return open_plant(kind, top.file(kind), notes)
    if not isinstance(top["windio"], dict):
        return System(top.file("windio"), notes)
    section = top.section("windio", ("file", "layout", "fixed"))
    with section.located():
        layout = whole_number("layout", section.get("layout", 1), least=1)
        fixed = [
            whole_number("fixed", k, least=1) for k in (section.items("fixed") if "fixed" in section else ())
        ]
    if layout in fixed:
        raise section.error(f"layout {layout} is the case's own", "fixed")
    return System(section.file("file"), notes, layout, fixed)


class ImportedParts(CaseParts):
    """A section that names data of its own replaces the file's. Any other key overrides just that key."""

    def __init__(self, top: Section, plant: Plant, notes: list[str]) -> None:
        super().__init__(top, notes)
        self._plant, self.name = plant, plant.name
        self._crs: str | None = None
        self._given = plant.types()  # as fixed farms have them
        self._own: dict[str, Turbine] = {}  # as the case's layout has them

    def turbines(self) -> tuple[Turbine, dict[str, Turbine]]:
        named = self.top.section("turbines").with_text_keys()
        changed = [name for name in named.values if name in self._given and _only_settings(named, name)]
        self.rewrite("turbines", {name: value for name, value in named.values.items() if name not in changed})
        types = read_types(self.top, self.notes, self.density)
        types |= {name: _changed(self._given[name], named, name) for name in changed}
        self._given = {name: types.get(name, turbine) for name, turbine in self._given.items()}
        own = {name: self._given[name] for name in self._plant.own_types() or self._given}
        first, top = next(iter(own.values())), self.top
        if "turbine" in top and _only_settings(top, "turbine"):
            for key in top.section("turbine").given(*_OF_ONE_TYPE) if len(own) > 1 else ():
                raise top.error(
                    f"the farm has several types; set {key} under turbines, for {' or '.join(own)}", "turbine"
                )
            own = {name: _changed(turbine, top, "turbine") for name, turbine in own.items()}
        elif "turbine" in top:
            if isinstance(top["turbine"], dict) and "table" in top["turbine"]:
                self.rewrite(
                    "turbine", {"diameter": first.diameter, "hub_height": first.hub_height} | top["turbine"]
                )
            if len(own) > 1:
                self.notes.append(f"the case's turbine takes the place of all {len(own)} types")
            own = dict.fromkeys(own, read_turbine(self.top, self._given | types, self.notes, self.density))
        self._own = own
        mixed = {turbine.name: turbine for turbine in own.values()} if len(set(own.values())) > 1 else {}
        return next(iter(own.values())), types | mixed

    def site(self) -> SiteInput | None:
        own = self.top.section("site")
        layers = own.values.get("layers") or []
        roles = [
            each.get("role")
            for each in (layers if isinstance(layers, list) else [layers])
            if isinstance(each, dict)
        ]
        replaced = bool(own.given("file", "include", "circle", "tree")) or any(
            role != "exclude" for role in roles
        )
        given, crs = self._plant.site(replaced), read_crs(own)
        if given is not None:
            # Exclusions add up, as all of a site's keys do. An empty list takes the file's away.
            kept = [] if own.values.get("exclude") == [] else given.get("exclude", [])
            if crs and given.get("crs") not in (None, crs) and (kept or not replaced):
                raise own.error(f"the outlines of {self._plant.path.name} are in {given['crs'][:60]}", "crs")
            merged = given | own.whole() | {"exclude": kept + listed_shapes(own, "exclude")}
            self.rewrite("site", {key: value for key, value in merged.items() if value not in (None, [])})
        self._crs = (given or {}).get("crs") or crs
        return super().site()

    def layout(self, frame: Frame, turbine: Turbine, types: dict[str, Turbine]) -> tuple[Layout | None, int]:
        own = self.top.section("layout", ("count", *SOURCE_KEYS))
        if own.given(*SOURCE_KEYS):
            return super().layout(frame, turbine, types)
        layout = self._plant.layout(frame, self._crs, self._own)
        if own.get("count", len(layout)) != len(layout):
            self.notes.append(
                f"the {len(layout)} positions in {self._plant.path.name} give way to layout.count"
            )
            return super().layout(frame, turbine, types)
        # Of one type, it follows the case's turbine when that is replaced.
        return replace(layout, turbines=()) if set(layout.turbines) == {turbine} else layout, len(layout)

    def fixed(self, frame: Frame, ours: Turbine, types: dict[str, Turbine]) -> dict[str, Layout]:
        return self._plant.fixed(frame, self._crs, self._given) | super().fixed(frame, ours, types)

    def wind(self, frame: Frame, types: Collection[Turbine], place: GlobePoint | None) -> WindResource:
        own = self.top.section("wind")
        if "file" in own:  # its height, shear and turbulence belong to its data
            return super().wind(frame, types, place)
        hub_height = float(np.mean([each.hub_height for each in self._own.values()]))
        data = self._plant.wind(hub_height, own.whole())
        if data.grid and self._crs and self._crs != frame.crs:
            with data.located():
                raise InputError(f"a grid cannot be brought into the case's system, {frame.crs}")
        return read_wind(self.top, types, self.notes, place, data)

    def terrain(
        self, frame: Frame, site: Site | None, layout: Layout | None, fixed: Collection[Layout]
    ) -> tuple[Terrain | None, Site | None]:
        top, costs = self.top, self.top.section("economics")
        if "file" in top.section("terrain") or ("depth" in costs and "terrain" not in top):
            return super().terrain(frame, site, layout, fixed)
        own = top.section("terrain", ("file", *TERRAIN_KEYS))
        try:
            if (terrain := self._plant.terrain(frame, self._crs, no_data_mark(own))) is None:
                return super().terrain(frame, site, layout, fixed)
            with located(self._plant.path, "site"):
                if site:
                    require_area(terrain.extent, "terrain", site.area)
                if layout:
                    require_turbines(terrain.extent, "terrain", layout.names, layout.x, layout.y)
        except InputError as error:
            if top.given("terrain", "economics") or self._plant.section("terrain"):
                raise
            self.notes.append(f"the bathymetry is left out, as energy does not need it: {error}")
            return None, site
        return apply_terrain(own, terrain, site, self.notes)

    def settings(self, frame: Frame, own: Collection[Turbine], wind: WindResource) -> Section:
        plant, wake = self._plant, self.top.section("wake")
        chosen = wake.whole() | wake.section("parameters").values
        if chosen.keys() & {"preset", "ensemble"}:  # these take the place of the file's settings, whole
            said = len(self.notes)
            plant.wake({"model": "none"}, wind.turbulence_intensity)
            del self.notes[said:]
        else:
            self._underlay("wake", plant.wake(chosen, wind.turbulence_intensity), deep=False)
        self._underlay("constraints", plant.constraints(max(turbine.diameter for turbine in own)))
        self._underlay("losses", plant.section("losses"))
        if (costs := plant.section("economics")) or "economics" in self.top:
            self._economics(costs, frame, max(turbine.rated_power for turbine in own))
        plant.finish()
        return self.top

    def _economics(self, given: dict[str, Any], frame: Frame, rated_power: float) -> None:
        own = self.top.section("economics")
        if "terrain" in self.top:
            given.pop("depth", None)
        if own.get("model", given.get("model")) == given.get("model"):
            self._underlay("economics", given)
        section = self.top.section("economics")
        if section.values.get("cables") is False or ("cable_loss" in own and "cables" not in own):
            self.rewrite("economics", section.values | {"cables": None})
            return
        cables = section.section("cables")
        with cables.located():
            found = self._plant.cables(frame, self._crs, cables.whole(), rated_power)
        if "substations" in found and "crs" in cables:
            raise cables.error("the imported substations are in the site's system; list them here too", "crs")
        if found:
            self._underlay("economics", {"cables": found})

    def _underlay(self, key: str, given: Mapping[str, Any], deep: bool = True) -> None:
        """Put the imported values under the case's own at `key`. If `deep`, mappings in both are merged."""
        own = self.top.section(key)
        merged = dict(given) | own.whole()
        for name, value in own.values.items() if deep else ():
            if isinstance(value, dict) and isinstance(given.get(name), dict):
                merged[name] = Rewritten(given[name] | value, value)
        self.rewrite(key, merged)


def _only_settings(owner: Section, key: str) -> bool:
    """Whether the turbine at `key` changes an imported one, and brings no curves of its own."""
    return isinstance(owner[key], dict) and not owner.section(key).given("file", "table")


def _changed(turbine: Turbine, owner: Section, key: str) -> Turbine:
    section = owner.section(key, (*TURBINE_SETTINGS, *_OF_ONE_TYPE, "file", "table"))
    settings = section.whole()
    settings["name"] = str(settings.get("name", turbine.name))
    with section.located():
        return replace(turbine, **settings)
