"""windIO's coordinates, boundaries, exclusions, bathymetry and constraints."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io import limits
from wfopt_mdao.io.maps.coordinates import WGS84, Frame, crs_name, refuse_degrees
from wfopt_mdao.io.terrain.files import without_mark
from wfopt_mdao.io.windio.nodes import ForeignSection
from wfopt_mdao.io.windio.variables import METRES, read_variable
from wfopt_mdao.io.yaml_file import Keys
from wfopt_mdao.plant.spacing import MOST_DIAMETERS
from wfopt_mdao.plant.terrain import Terrain


@dataclass(frozen=True)
class Placer:
    """Brings coordinates into the case's system. Those that name none are in `crs`."""

    frame: Frame
    crs: str | None
    notes: list[str]

    def points(self, node: ForeignSection) -> Array:
        return self.moved(node, read_points(node))

    def moved(self, node: ForeignSection, points: Array) -> Array:
        with node.located():
            if not (crs := named_crs(node) or self.crs):
                refuse_degrees(points, f"if so, add crs: {WGS84} to them")
            return self.frame.convert(points, crs, self.notes)


def read_points(node: ForeignSection) -> Array:
    """(P, 2). A `z` of zeros says nothing; any other is left unread, and so is noted."""
    x = node.vector("x")
    if not x.size:
        raise node.error("it has no values", "x")
    if not np.any(np.asarray(node.values.get("z", 0), dtype=object) != 0):
        node.get("z")
    return np.column_stack([x, node.vector("y", x.size)])


def named_crs(node: ForeignSection) -> str | None:
    with node.located("crs"):
        return crs_name(node["crs"]) if "crs" in node else None


def site_section(
    site: ForeignSection, constraints: ForeignSection, replaced: bool, notes: list[str]
) -> dict[str, Any]:
    """The `site` of a case file. Parcels, if the optimisation lists any, take the boundaries' place."""
    areas, systems = constraints.optional("area_constraints"), set()
    groups = [("exclude", site.optional("exclusions")), ("exclude", areas.optional("exclusion_zones"))]
    if not replaced:
        groups.append(("include", areas.node("parcels") if "parcels" in areas else site.node("boundaries")))
        notes += ["the site is the optimisation's parcels"] * ("parcels" in areas)
    section: dict[str, Any] = {"include": [], "exclude": []}
    for role, node in groups:
        for polygon in node.nodes("polygons"):
            if len(corners := read_points(polygon)) < 3:
                raise polygon.error("a polygon needs three or more corners")
            with polygon.located():
                limits.VERTICES.check(len(corners))
            section[role].append(corners.tolist())
            systems.add(named_crs(polygon))
        for circle in node.nodes("circle"):
            center = circle.node("center")
            disc = {
                "center": read_points(center).ravel().tolist(),
                "radius": circle.number("radius", above=0),
            }
            section[role].append({"circle": disc})
            systems.add(named_crs(center))
        if (node.values or role == "include") and not node.given("polygons", "circle"):
            raise node.error("expected polygons or a circle")
    if len(systems := systems - {None}) > 1:
        raise site.error("its outlines name more than one crs; bring them into one")
    return section | {"crs": next(iter(systems), None)}


def spacing_section(constraints: ForeignSection, diameter: float, notes: list[str]) -> dict[str, Any]:
    """The `constraints` of a case file. windIO gives neither the unit nor the angle's zero."""
    if "minimum_spacing" not in constraints:
        return {}
    node = constraints.node("minimum_spacing")
    node = node.node(shape) if (shape := node.first("circle", "ellipse")) else node
    keys = ("radius",) if "radius" in node else ("minor_axis", "major_axis")
    least, *along = (node.number(key, least=0) for key in keys)
    unit, scale = ("m", 1 / diameter) if least > MOST_DIAMETERS else ("rotor diameters", 1.0)
    section: dict[str, Any] = {"min_spacing": least * scale}
    note = f"minimum_spacing is read as {least:g} {unit} between turbines"
    if along:
        section["along"] = {"spacing": along[0] * scale, "direction": node.number("orientation") % 360}
        note += f", and {along[0]:g} along {section['along']['direction']:g}° clockwise from north"
    notes.append(note)
    return section


def read_bathymetry(node: ForeignSection, place: Placer, no_data: float | None) -> Terrain:
    """Points, as the schema has them, or a grid or points from netCDF."""
    owner = node.node("coordinates") if "coordinates" in node else node
    x, y, depth = without_mark(*_samples(owner, node, "depth"), no_data, place.notes)
    attributes = node.values["depth"].get("attrs", {}) if isinstance(node.values["depth"], Keys) else {}
    if attributes.get("positive") == "up" or (np.any(depth < 0) and not np.any(depth > 0)):
        place.notes.append("the bathymetry's depths rise upward, so they are read as elevations")
        depth = -depth
    with node.located("depth"):
        terrain = Terrain(x, y, 0.0 - depth)
        x, y, elevation = terrain.samples
        moved = place.moved(owner, points := np.column_stack([x, y]))
        return terrain if moved is points else Terrain(*moved.T, elevation, notes=terrain.notes)  # type: ignore[call-arg, misc]


def read_exact_terrain(ours: ForeignSection, no_data: float | None, notes: list[str]) -> Terrain:
    samples = ours.node("samples")
    with ours.located():
        return Terrain(
            *without_mark(*_samples(samples, samples, "elevation"), no_data, notes),
            **ours.given("method", "power", "width", "dry"),
        )


def _samples(owner: ForeignSection, node: ForeignSection, key: str) -> tuple[Array, Array, Array]:
    """Three lists, or the axes of a grid and its values (y, x)."""
    x, y = (read_variable(owner, axis, METRES) for axis in "xy")
    values = read_variable(node, key, METRES)
    if values.data.ndim == 2 and x.data.ndim == y.data.ndim == 1:
        with node.located(key):
            return x.data, y.data, values.along((*y.dims, *x.dims))
    if not x.data.shape == y.data.shape == values.data.shape:
        cause = f"expected a value for each point, but x, y and {key} have"
        raise node.error(f"{cause} {x.data.size}, {y.data.size} and {values.data.size}", key)
    with node.located(key):
        grids = [each.along(values.dims) if values.data.ndim > 1 else each.data for each in (x, y, values)]
    known = ~np.isnan(grids[2])
    return grids[0][known], grids[1][known], grids[2][known]
