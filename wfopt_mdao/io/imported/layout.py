"""Only the layout in a file of windIO or Task 37, for a case that has all the rest."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt_mdao.io.imported.task37 import read_layout_points
from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.windio.farm import FarmLayout
from wfopt_mdao.io.windio.nodes import ForeignSection, load
from wfopt_mdao.io.windio.site import Placer, site_section
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import one_of


def read_plant_layout(
    path: Path, frame: Frame, types: Mapping[str, Turbine], notes: list[str]
) -> tuple[Layout, bool]:
    """The layout, and whether the file names its turbines. `types` are the case's, by name."""
    top = load(path, notes)
    if "definitions" in top:
        position = top.node("definitions").node("position")
        points = read_layout_points(position)
        with position.located():
            return Layout(points[:, 0], points[:, 1]), False
    farm, *others = _farms(top)
    if unused := sum(not each.is_fixed for each in others):
        notes.append(f"{path.name}: the first of its {unused + 1} layouts is used")
    crs = None
    if "boundaries" in top.optional("site"):
        constraints = top.optional("optimisation").optional("constraints")
        crs = site_section(top.node("site"), constraints, replaced=False, notes=[])["crs"]
    return _typed(farm, Placer(frame, crs, notes), types), bool(farm.names)


def _farms(top: ForeignSection) -> list[FarmLayout]:
    nodes = [top] if "layouts" in top else top.nodes("wind_farm")
    if not (farms := [farm for node in nodes for farm in FarmLayout.all_of(node)]):
        raise top.error("holds no layout; name a windIO system or wind farm, a Task 37 layout, or a table")
    return farms


def _typed(farm: FarmLayout, place: Placer, types: Mapping[str, Turbine]) -> Layout:
    """With the file's hub heights and the case's types of the same names. A lone other type is left out."""
    theirs: dict[str, Turbine] = {}
    if farm.farm.first("turbines", "turbine", "turbine_types"):
        farm.read_types(theirs, [])  # its notes are on curves, which are not used
    if len(theirs) < 2 and not theirs.keys() & types.keys():
        place.notes.extend(
            f"{farm.node.path.name}: the case's turbines take the place of {name}" for name in theirs
        )
        return farm.positions(place)
    layout = farm.layout(place, theirs)
    with farm.node.located("turbine_types"):
        turbines = tuple(types[one_of("turbine type", each.name, types)] for each in layout.turbines)
    heights = layout.hub_heights
    if heights is None:
        heights = np.array([each.hub_height for each in layout.turbines])
    return replace(layout, turbines=turbines, hub_heights=heights)
