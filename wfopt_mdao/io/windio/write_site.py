"""A case's site, terrain and wind in windIO's terms."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from wfopt_mdao.io.windio.emit import Include, dataset, variable
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.site import Disc, Shape, Site, merge, polygonal
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.wind import WindResource

_MOST_DEPTHS = 2500  # windIO's schema takes depths only as a list in the YAML itself
_GRID_NAMES = {"frequency": "sector_probability"}


def coordinates(x: Any, y: Any, crs: str | None) -> dict[str, Any]:
    return {"x": np.asarray(x).tolist(), "y": np.asarray(y).tolist()} | ({"crs": crs} if crs else {})


def outline(site: Site, notes: list[str]) -> dict[str, Any]:
    """`boundaries` and `exclusions`. Each is one circle, or polygons without holes."""
    include, exclude = _plain(site.include), _plain(site.exclude)
    if include is None or exclude is None:
        parts = shapely.get_parts(site.area)
        include = [Polygon(part.exterior) for part in parts]
        exclude = without_holes(polygonal(merge(include).difference(site.area)))
        if not all(isinstance(shape, Polygon | MultiPolygon) for shape in (*site.include, *site.exclude)):
            notes.append("the site's circles are written as polygons, within 5e-6 of the radius")
    if site.limits:
        names = ", ".join(limit.name for limit in site.limits)
        notes.append(f"what {names} rules out is written as exclusions, which err toward the legal side")
    groups = {"boundaries": include, "exclusions": exclude}
    return {key: _shapes(shapes, site.crs) for key, shapes in groups.items() if shapes}


def without_holes(area: Polygon | MultiPolygon) -> list[Polygon]:
    """The same area. A part with holes becomes triangles, which add no vertex and so leave no gap."""
    pieces = [
        shapely.constrained_delaunay_triangles(part) if part.interiors else part
        for part in shapely.get_parts(area)
        if not part.is_empty
    ]
    return list(shapely.get_parts(pieces)) if pieces else []


def _plain(shapes: Sequence[Shape]) -> list[Any] | None:
    if len(shapes) == 1 and isinstance(shapes[0], Disc):
        return list(shapes)
    if not all(isinstance(shape, Polygon | MultiPolygon) for shape in shapes):
        return None
    parts = shapely.get_parts(np.array(shapes, dtype=object))
    return None if shapely.get_num_interior_rings(parts).any() else list(parts)


def _shapes(shapes: list[Any], crs: str | None) -> dict[str, Any]:
    if isinstance(disc := shapes[0], Disc):
        return {"circle": {"center": coordinates(disc.x, disc.y, crs), "radius": disc.radius}}
    rings = (shapely.get_coordinates(each)[:-1] for each in shapes)
    return {"polygons": [coordinates(ring[:, 0], ring[:, 1], crs) for ring in rings]}


def bathymetry(terrain: Terrain, crs: str | None, notes: list[str]) -> dict[str, Any] | None:
    """The depths for other tools, thinned where they are many."""
    if terrain.dry or np.nanmin(terrain.elevation) >= 0:
        notes.append("windIO has no form for the ground's elevation, so other tools see flat ground")
        return None
    x, y, elevation = terrain.samples
    kept = np.arange(0, x.size, math.ceil(x.size / _MOST_DEPTHS))
    if terrain.is_grid:
        step = math.ceil(math.sqrt(x.size / _MOST_DEPTHS))
        rows, columns = (np.append(axis[::step], axis[-1]) for axis in (terrain.y, terrain.x))
        kept = np.flatnonzero(np.isin(x, columns) & np.isin(y, rows))
    if kept.size < x.size:
        notes.append(f"other tools see {kept.size:,} of the {x.size:,} depths")
    return {"coordinates": coordinates(x[kept], y[kept], crs), "depth": (0.0 - elevation[kept]).tolist()}


def exact_terrain(terrain: Terrain, stem: str) -> dict[str, Any]:
    if terrain.is_grid:
        samples = {"x": terrain.x, "y": terrain.y, "elevation": variable(terrain.elevation, "y", "x")}
    else:
        samples = {key: variable(getattr(terrain, key), "point") for key in ("x", "y", "elevation")}
    settings = {key: getattr(terrain, key) for key in ("method", "power", "width", "dry")}
    return {**settings, "samples": dataset(f"{stem}.terrain.nc", samples)}


def resource(wind: WindResource, stem: str, notes: list[str]) -> tuple[Any, dict[str, Any]]:
    """`wind_resource`, and what it cannot hold."""
    ours: dict[str, Any] = {}
    turbulence, grid = wind.turbulence_intensity, wind.grid
    if grid and grid.is_climate:
        directions, speeds = np.unique(wind.direction), np.unique(wind.speed)
        arrays = _grid(grid) | {"wind_speed": speeds}
        arrays["turbulence_intensity"] = variable(np.average(turbulence, weights=wind.probability))
        ours = {"directions": directions.size, "speeds": speeds, "interpolation": grid.interpolation}
        if np.ptp(turbulence):
            ours["turbulence"] = {"direction": wind.direction, "speed": wind.speed, "intensity": turbulence}
            notes.append("other tools see only the mean turbulence intensity")
    else:
        arrays = _conditions(wind)
        if grid:
            ours["speedups"] = dataset(f"{stem}.speedups.nc", _grid(grid))
            ours["speedup_height"], ours["interpolation"] = grid.reference_height, grid.interpolation
            notes.append("windIO has no form for speed-ups, so other tools see the same wind everywhere")
    if grid and grid.local_fields:
        even = np.ones_like(next(iter(grid.local_fields.values())))  # a grid needs some wind
        ours["local"] = dataset(f"{stem}.local.nc", _grid(grid, {"speedup": even} | grid.local_fields))
        notes.append("other tools see none of the grid's local turbulence, inflow and turning")
    if not np.ptp(turbulence):
        arrays["turbulence_intensity"] = variable(turbulence[0])
    if wind.air_density is not None:
        arrays["density"] = variable(wind.air_density)
    standard = dataset(f"{stem}.wind.nc", arrays)
    if isinstance(standard, Include):
        ours |= {"height": wind.height, "shear": wind.shear}
        if wind.shear:
            notes.append("a resource in netCDF cannot hold a shear, so other tools see none")
    elif wind.shear:
        standard["shear"] = {"alpha": wind.shear, "h_ref": wind.height}
    elif wind.height:
        standard["reference_height"] = wind.height
    return standard, ours


def _conditions(wind: WindResource) -> dict[str, Any]:
    """A series, a table by direction and speed, or else a list of flow cases."""
    place = {"wind_direction": wind.direction, "wind_speed": wind.speed}
    values = {"probability": wind.probability, "turbulence_intensity": wind.turbulence_intensity}
    if wind.is_series and np.allclose(wind.probability * len(wind), 1, rtol=1e-12, atol=0):
        del values["probability"]
        rows = {key: variable(each, "time") for key, each in (place | values).items()}
        return {"time": np.arange(len(wind)), **rows}
    axes = {key: np.unique(each) for key, each in place.items()}
    shape, order = [axis.size for axis in axes.values()], np.lexsort((wind.speed, wind.direction))
    if math.prod(shape) == len(wind) == np.unique(wind.direction + 1j * wind.speed).size:
        return axes | {key: variable(each[order].reshape(shape), *axes) for key, each in values.items()}
    return {key: variable(each, "flow_case") for key, each in (place | values).items()}


def _grid(grid: ResourceGrid, fields: dict[str, Any] | None = None) -> dict[str, Any]:
    fields = fields or {key: values for key, values in grid.fields.items() if key not in grid.local_fields}
    axes = {"y": grid.y, "x": grid.x, "height": grid.heights, "wind_direction": grid.direction}
    given = {key: axis for key, axis in axes.items() if axis is not None}
    shape = [axis.size for axis in given.values()]
    return given | {
        _GRID_NAMES.get(key, key): variable(values.reshape(shape), *given) for key, values in fields.items()
    }
