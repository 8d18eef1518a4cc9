"""The case file's `site`: shapes, GIS layers, a constraint tree and learned boundaries, in one system."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.polygons.repair import slivers
from wfopt_mdao.geometry.polygons.setback import narrowed, widened
from wfopt_mdao.io import limits
from wfopt_mdao.io.maps.coordinates import (
    WGS84,
    Frame,
    fits_globe,
    is_geographic,
    looks_like_degrees,
    refuse_degrees,
    transform,
)
from wfopt_mdao.io.maps.features import geometries
from wfopt_mdao.io.maps.geojson import typed_vertices
from wfopt_mdao.io.maps.source import Source, read_crs
from wfopt_mdao.io.sections import Section, entries
from wfopt_mdao.io.site.layers import FAR_OFF, LAYER_KEYS, ROLES, SiteLayer, binds_rotor
from wfopt_mdao.io.site.samples import SAMPLE_KEYS, Samples, is_saved, read_saved
from wfopt_mdao.io.site.setbacks import setback_m
from wfopt_mdao.io.site.tree import read_tree
from wfopt_mdao.io.tables.reader import TABLE_KEYS
from wfopt_mdao.io.text import located
from wfopt_mdao.plant.site import Disc, Shape, Site, Size
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number

SITE_KEYS = (
    "file",
    "layer",
    *TABLE_KEYS,
    *ROLES,
    "circle",
    "layers",
    "tree",
    "learned",
    "crs",
    "binds",
    "ground_radius",
)
_WIDEST = 1e6  # m; no one projection serves a wider site
_SIMPLIFIED = 0.01  # m
_DRAWN = 3e3  # m round the site, within which a layer is kept for the maps
_NAME_THE_CRS = f"if so, add crs: {WGS84} to the site"


class SiteInput:
    """All that the section names, read, and the `frame` that it implies. `site` then draws it."""

    def __init__(self, case: Section, notes: list[str]) -> None:
        self._section = section = case.section("site", SITE_KEYS)
        self._notes, self._crs, self._rotor = notes, read_crs(section), binds_rotor(section)
        self._inline = {role: list(self._written(role)) for role in ROLES}
        # The site's crs, unlike a layer's, does not override the file's own.
        has_file = section.given("file", "layer", *TABLE_KEYS)
        sources = [(section, replace(Source.of(section), crs=None))] if has_file else []
        sources += [(each, Source.of(each)) for each in entries(section, "layers", LAYER_KEYS)]
        self._layers = [SiteLayer.read(each, source, self._rotor, notes) for each, source in sources]
        with section.located():
            written = sum(len(_anchors(shape)) for each in self._inline.values() for shape in each)
            limits.VERTICES.check(
                written + sum(shapely.get_num_coordinates(each.parts).sum() for each in self._layers)
            )
        self._tree = read_tree(section, self._rotor, notes) if "tree" in section else None
        learned = entries(section, "learned", SAMPLE_KEYS)
        self._saved = [read_saved(each) for each in learned if is_saved(each)]
        self._samples = [Samples.read(each, notes) for each in learned if not is_saved(each)]
        with section.located("crs"):
            self.frame = self._frame()

    def site(self, size: Size) -> Site:
        section, frame, notes = self._section, self.frame, self._notes
        self._size = size
        models = self._saved + [samples.learn(frame, notes) for samples in self._samples]
        include = self._placed("include", size) + self._parcels(size)
        for layer in self._layers:
            include += layer.shapes("include", frame, size, None, notes)
        if models and not include:
            include = [models[0].extent]
        with located(section.file("file")) if list(section.values) == ["file"] else section.located():
            site = Site(include, crs=frame.crs, user_crs=frame.user_crs)
            if frame.crs and (span := np.ptp(np.reshape(site.bounds, (2, 2)), axis=0).max()) > _WIDEST:
                raise InputError(
                    f"the site is {span / 1e3:,.0f} km wide; are all its parts in the crs given?"
                )
            exclude = self._placed("exclude", size)
            self._check_reach(exclude, site)
            for layer in self._layers:
                exclude += layer.shapes("exclude", frame, size, site.area.envelope, notes)
            site = replace(site, exclude=exclude) if exclude else site
            if exclude and self._layers and (hairlines := slivers(site.area)):
                notes.append(f"left out slivers of legal ground under 4 cm wide, {len(hairlines)} in all")
                site = replace(site, exclude=[*exclude, *hairlines])
        if not models:
            return site
        from wfopt_mdao.geometry.regions.limits import limited  # brings the boundaries' kernels

        with section.located("learned"):
            return limited(site, models)

    def finished(self, site: Site) -> Site:
        """What any terrain's limits have left of it, less the ground that is too narrow for a foundation."""
        with self._section.located("ground_radius"):
            if radius := number("ground_radius", self._section.get("ground_radius", 0), least=0, most=1000):
                border = shapely.get_parts(site.area.boundary.simplify(_SIMPLIFIED))
                site = site.without(widened(border, radius + _SIMPLIFIED))
        near = site.area.envelope.buffer(_DRAWN, join_style="mitre")
        drawn: dict[str, list[shapely.Geometry]] = {}
        for layer in self._layers:
            parts = shapely.transform(
                layer.parts[layer.roles == "exclude"],
                lambda points, crs=layer.crs: self.frame.convert(points, crs, []),
            )
            drawn.setdefault(layer.source.layer or layer.source.path.stem, []).extend(
                parts[shapely.intersects(shapely.envelope(parts), near)]
            )
        layers = {name: shapely.GeometryCollection(parts) for name, parts in drawn.items() if parts}
        assign(site, drawn_for=self.drawn_for, layers=layers)
        return site

    @property
    def drawn_for(self) -> Size | None:
        """The size for which `site` drew it. Infinite in what no margin depends on, and None if none does."""
        written = [given for layer in self._layers for given in layer.setbacks_given]

        def grows(diameter: float, tip_height: float) -> bool:
            return any(
                setback_m(each, Size(diameter, tip_height)) > setback_m(each, Size(1, 1)) for each in written
            )

        by_rotor = self._rotor or self._tree or any(layer.rotor for layer in self._layers) or grows(1e9, 1)
        size = Size(
            self._size.diameter if by_rotor else np.inf, self._size.tip_height if grows(1, 1e9) else np.inf
        )
        return size if np.isfinite([size.diameter, size.tip_height]).any() else None

    def _check_reach(self, exclude: list[Shape], site: Site) -> None:
        """An exclusion that was typed into the case was meant to exclude something."""
        for shape in exclude:
            outline = (
                shapely.Point(shape.x, shape.y)
                if isinstance(shape, Disc)
                else getattr(shape, "envelope", None)
            )
            if outline is None:
                continue
            radius, (x, y) = getattr(shape, "radius", 0), outline.centroid.coords[0]
            gap = site.area.envelope.distance(outline) - radius
            span = np.hypot(*np.ptp(np.reshape(outline.bounds, (2, 2)), axis=0))
            what = f"the exclusion at ({x:.9g}, {y:.9g})"
            if gap > FAR_OFF:
                cause = (
                    f"{what} is {gap / 1e3:,.0f} km from the site; is it in another system, "
                    f"or has it lost a digit?"
                )
                raise self._section.error(cause, "exclude")
            if gap > 0:
                self._notes.append(f"{what} is {gap:,.0f} m from the site, and excludes nothing")
            elif span > 10 * FAR_OFF:
                self._notes.append(f"{what} is {span / 1e3:,.0f} km wide; has a corner lost a digit?")

    def _written(self, role: str) -> Iterator[Array | Disc]:
        """The outlines and discs in the case file, in their own coordinates."""
        section = self._section
        if role == "include" and "circle" in section:
            yield read_disc(section)
        for index, item in enumerate(listed_shapes(section, role), start=1):
            if isinstance(item, str):
                cause = f"a file goes under layers, as in layers: [{{file: {item[:40]}, role: {role}}}]"
                raise section.error(f"shape {index}: {cause}", role)
            if isinstance(item, dict) and "circle" not in item:
                cause = (
                    "write a polygon as [[x, y], ...], and a disc as {circle: {center: [x, y], radius: r}}"
                )
                raise section.error(f"shape {index}: {cause}", role)
            if isinstance(item, dict):
                yield read_disc(section.child(role, item, ("circle",)))
                continue
            try:
                ring = typed_vertices(item)
                if role == "include" and not self._crs:
                    refuse_degrees(ring, _NAME_THE_CRS)
            except InputError as error:
                raise section.error(f"shape {index}: {error}", role) from None
            yield ring

    def _frame(self) -> Frame:
        """Give each layer a system where one can be told, and choose the one to work in."""
        self._layers.sort(key=lambda layer: not layer.includes)
        for layer in self._layers:
            known = self._crs or (self._tree and self._tree.crs) or any(each.crs for each in self._layers)
            points = layer.points
            if (
                not layer.crs
                and fits_globe(points)
                and (known or (len(points) > 1 and looks_like_degrees(points)))
            ):
                layer.crs = self._crs if self._crs and is_geographic(self._crs) else WGS84
            layer.crs = layer.crs or self._crs
        written = [_anchors(shape) for shape in self._inline["include"]]
        areas = [(self._crs, points) for points in written]
        areas += [(layer.crs, layer.points) for layer in self._layers if layer.includes]
        areas += [(samples.given.crs, samples.given.points) for samples in self._samples]
        sources = [(crs, points) for crs, points in areas if crs]
        frame = Frame()
        projected = self._crs if self._crs and not is_geographic(self._crs) else None
        if named := (self._tree and self._tree.crs) or projected:
            own = [points for crs, points in areas if crs in (named, None)]
            own = own or [transform(points, crs, named, []) for crs, points in sources[:1]]
            sources.insert(0, (named, own[0] if own else np.empty((0, 2))))
        others = [(layer.crs, layer.points) for layer in self._layers if layer.crs and not layer.includes]
        if sources:
            frame.choose(sources, self._notes)
        elif others:  # the included area names no system, and a UTM zone would be a mere guess at it
            frame.choose(others, [])
            frame = Frame(frame.crs, frame.crs) if frame.crs in dict(others) else Frame()
        for layer in self._layers:
            if frame.crs and not layer.crs:
                self._notes.append(f"{layer.source.title} names no crs, and is taken to be in {frame.crs}")
        return replace(frame, user_crs=frame.crs and (self._crs or frame.user_crs))

    def _placed(self, role: str, size: Size) -> list[Shape]:
        """The shapes in the case file, in the working system."""
        margin, polygons, discs = self._rotor * size.diameter / 2, [], []
        with self._section.located(role if role in self._section else "circle"):
            for shape in self._inline[role]:
                points = _anchors(shape)
                if self.frame.crs and not self._crs and fits_globe(points):
                    raise InputError(
                        f"({points[0, 0]:g}, {points[0, 1]:g}) may be in degrees; {_NAME_THE_CRS}"
                    )
                points = self.frame.convert(points, self._crs, self._notes)
                if not isinstance(shape, Disc):
                    polygons.append(shapely.Polygon(points))
                elif (radius := shape.radius + (margin if role == "exclude" else -margin)) > 0:
                    discs.append(Disc(points[0, 0], points[0, 1], radius))
            if margin and polygons:
                valid = Site(polygons)
                self._notes += valid.notes
                polygons = (widened if role == "exclude" else narrowed)(
                    geometries(list(valid.include)), margin
                )
            if self._inline[role] and not polygons and not discs:
                raise InputError(f"no shape holds a whole rotor of {size.diameter:g} m")
        return [*discs, *polygons]

    def _parcels(self, size: Size) -> list[Shape]:
        if (tree := self._tree) is None:
            return []
        from wfopt_mdao.geometry.regions.constraint_tree import ConstraintTree  # brings Numba

        with tree.section.located("parcels"):
            if tree.crs not in (None, self.frame.crs):
                raise InputError(f"a tree is in metres on the ground, which {tree.crs[:40]} is not")
            return list(ConstraintTree(tree.parcels, size.diameter / 2).site.include)


def listed_shapes(section: Section, key: str) -> list[Any]:
    """The shapes under `key`, as they are written. The corners of one polygon serve as a list of one."""
    items = section.items(key) if key in section else []
    is_ring = items and isinstance(items[0], list) and items[0] and not isinstance(items[0][0], list)
    return [items] if is_ring else items


def _anchors(shape: Array | Disc) -> Array:
    """(P, 2): the points that place a shape, which are its corners or its centre."""
    return np.array([[shape.x, shape.y]]) if isinstance(shape, Disc) else shape


def read_disc(parent: Section) -> Disc:
    """The disc under the key `circle`, in its own coordinates."""
    circle = parent.child("circle", parent["circle"], ("center", "radius"))
    with circle.located():
        x, y = finite_vector("center", circle.items("center"), 2)
        return Disc(x, y, circle["radius"])
