"""The parts of a case that come from files: turbines, site, layouts, wind and terrain."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from wfopt_mdao.io import limits
from wfopt_mdao.io.layouts import read_layout_source
from wfopt_mdao.io.maps.coordinates import Frame, GlobePoint
from wfopt_mdao.io.maps.source import SOURCE_KEYS, Source
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.site.section import SiteInput, listed_shapes
from wfopt_mdao.io.terrain.section import read_terrain
from wfopt_mdao.io.turbines.section import read_turbine, read_types
from wfopt_mdao.io.wind.section import read_wind
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, whole_number
from wfopt_mdao.plant.wind import WindResource

LAYOUT_KEYS = ("file", "count", *SOURCE_KEYS[1:])
FIXED_KEYS = ("file", "turbine", *SOURCE_KEYS[1:])


class Rewritten(dict[str, Any]):
    """Values that take the place of a mapping in the file, and keep its lines."""

    def __init__(self, values: Mapping[str, Any], original: object) -> None:
        super().__init__(values)
        self.lines = getattr(original, "lines", {})


class CaseParts:
    """Reads each part as the case file names it. `ImportedParts` starts from another tool's file instead.

    `load_case` asks for the parts in the order below, and passes each what the earlier ones gave.
    """

    def __init__(self, top: Section, notes: list[str]) -> None:
        self.top, self.notes, self.name = top, notes, top.path.stem

    def rewrite(self, key: str, values: Mapping[str, Any] | None) -> None:
        """Put these values under a key of `top`."""
        section = None if values is None else Rewritten(values, self.top.values.get(key))
        self.top = replace(self.top, values=Rewritten({**self.top.values, key: section}, self.top.values))

    @property
    def density(self) -> float | None:
        """The site's air density, for a turbine with several tables. The wind's reader refuses a bad one."""
        wind = self.top.get("wind")
        given = wind.get("air_density") if isinstance(wind, dict) else None
        return given if isinstance(given, int | float) else None

    def turbines(self) -> tuple[Turbine, dict[str, Turbine]]:
        """The case's turbine, and the types that a layout may name."""
        types = read_types(self.top, self.notes, self.density)
        return read_turbine(self.top, types, self.notes, self.density), types

    def site(self) -> SiteInput | None:
        section = self.top.section("site")
        if str(section.values.get("file")).lower().endswith((".yaml", ".yml")):
            from wfopt_mdao.io.imported.task37 import read_boundaries  # few cases need it

            parcels = read_boundaries(section.file("file"), self.notes) + listed_shapes(section, "include")
            self.rewrite("site", section.values | {"file": None, "include": parcels})
        return SiteInput(self.top, self.notes) if "site" in self.top else None

    def layout(self, frame: Frame, turbine: Turbine, types: dict[str, Turbine]) -> tuple[Layout | None, int]:
        section = self.top.child("layout", self.top["layout"], LAYOUT_KEYS)
        layout = None
        if section.given(*SOURCE_KEYS):
            layout = read_layout_source(Source.of(section), frame, turbine, types, self.notes)
        if "count" not in section:
            if layout is None:
                raise section.error("give a file or a count")
            return layout, len(layout)
        with section.located("count"):
            count = whole_number("count", section["count"], least=1)
            limits.TURBINES.check(count)
            if layout and len(layout) != count:
                raise InputError(f"count is {count}, but the file has {len(layout)} turbines")
        return layout, count

    def fixed(self, frame: Frame, ours: Turbine, types: dict[str, Turbine]) -> dict[str, Layout]:
        section, farms = self.top.section("fixed").with_text_keys(), {}
        if isinstance(section.values.get("file"), str):
            raise section.error("name each farm, as in {Neighbour: {file: neighbour.csv, turbine: nrel-5mw}}")
        for name in section.values:
            farm = section.section(name, FIXED_KEYS)
            turbine = read_turbine(farm, types, self.notes, self.density) if "turbine" in farm else ours
            known = {ours.name: ours, **types, turbine.name: turbine}
            layout = read_layout_source(Source.of(farm), frame, turbine, known, self.notes)
            # Each keeps its type even if the case's turbine is later replaced.
            farms[name] = replace(layout, turbines=layout.turbines or (turbine,) * len(layout))
        return farms

    def wind(self, frame: Frame, types: Collection[Turbine], place: GlobePoint | None) -> WindResource:
        return read_wind(self.top, types, self.notes, place)

    def terrain(
        self, frame: Frame, site: Site | None, layout: Layout | None, fixed: Collection[Layout]
    ) -> tuple[Terrain | None, Site | None]:
        return read_terrain(self.top, frame, site, [*filter(None, [layout]), *fixed], self.notes)

    def settings(self, frame: Frame, own: Collection[Turbine], wind: WindResource) -> Section:
        """The top of the case file, from which its plain sections are read. It is asked for last."""
        return self.top
