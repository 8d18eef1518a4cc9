"""Where turbines may stand: included shapes, less excluded ones."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from wfopt_mdao.plant.validation import InputError, assign, number

_QUARTER_SIDES = 256  # of the polygon that stands for a disc: it errs by 5e-6 of the radius


@dataclass(frozen=True)
class Size:
    """Of the largest turbine that a site must take, in m."""

    diameter: float
    tip_height: float

    def holds(self, other: "Size") -> bool:
        return other.diameter <= self.diameter and other.tip_height <= self.tip_height


@dataclass(frozen=True)
class Disc:
    """A disc, in m. Boundaries treat it exactly, not as a polygon."""

    x: float
    y: float
    radius: float

    def __post_init__(self) -> None:
        assign(
            self,
            x=number("a disc's x", self.x),
            y=number("a disc's y", self.y),
            radius=number("a disc's radius", self.radius, above=0),
        )


@dataclass(frozen=True, eq=False)
class Cutout:
    """A valid `outline` less its `holes`, which may have holes of their own. Discs in it stay exact."""

    outline: Polygon | MultiPolygon | Disc
    holes: tuple["Shape", ...]


Shape: TypeAlias = Polygon | MultiPolygon | Disc | Cutout


@dataclass(frozen=True, eq=False)
class Site:
    """The union of `include`, less the union of `exclude`, in m. The border itself is legal.

    `area` is that region as one Shapely geometry, for plots and sampling. Its discs are fine polygons
    that err toward the legal side.

    A site from `limited`, in `geometry.regions.limits`, is `unlimited` less what its `limits` rule out. Those
    are fields, which its shapes only approach from the legal side: `legal_region` is its exact judge.
    """

    include: Sequence[Shape]
    exclude: Sequence[Shape] = ()
    notes: tuple[str, ...] = ()  # what was repaired
    crs: str | None = None  # the system of these coordinates, such as "EPSG:32631", where it is known
    user_crs: str | None = None  # the system that the site was given in, and that results go back to
    limits: tuple[Any, ...] = ()  # each a `FieldBoundary`
    unlimited: "Site | None" = field(default=None, repr=False)
    # The size for which its setbacks were drawn, if they depend on one. Infinite in what they do not use.
    drawn_for: Size | None = field(default=None, init=False, repr=False)
    # What it was drawn from, such as roads and houses, by name and without setbacks. It is for maps alone.
    layers: dict[str, shapely.Geometry] = field(default_factory=dict, init=False, repr=False)
    area: Polygon | MultiPolygon = field(init=False, repr=False)

    def __post_init__(self) -> None:
        notes = list(self.notes)
        include = _checked("included", self.include, notes)
        exclude = _checked("excluded", self.exclude, notes)
        if not include:
            raise InputError("the site includes no area: give it at least one polygon or disc")
        area = merge(_as_polygon(shape, enclose=False) for shape in include)
        if exclude:
            area = area.difference(merge(_as_polygon(shape, enclose=True) for shape in exclude))
        if area.is_empty:
            raise InputError("the site has no legal area: its exclusions cover all that it includes")
        assign(self, include=include, exclude=exclude, notes=tuple(notes), area=area)

    def without(self, barred: Sequence[Shape]) -> "Site":
        whole = self.unlimited and self.unlimited.without(barred)
        return replace(self, exclude=(*self.exclude, *barred), unlimited=whole)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north limits of the legal area."""
        return self.area.bounds


def merge(polygons: Iterable[Polygon | MultiPolygon]) -> Polygon | MultiPolygon:
    """The union of valid polygons."""
    parts = shapely.get_parts(np.array(list(polygons), dtype=object))
    parts = parts[~shapely.is_empty(parts)]
    # Most exclusion zones touch no other, and an overlay of thousands takes seconds: leave those out of it.
    first, second = shapely.STRtree(parts).query(parts, predicate="intersects")
    touching = np.isin(np.arange(parts.size), first[first != second])
    merged = [*parts[~touching], *shapely.get_parts(shapely.union_all(parts[touching]))]
    return merged[0] if len(merged) == 1 else MultiPolygon(merged)


def outline(shapes: Iterable[Shape]) -> Polygon | MultiPolygon:
    """At least the union of the shapes."""
    return merge(_as_polygon(shape, enclose=True) for shape in shapes)


def polygonal(geometry: shapely.Geometry) -> Polygon | MultiPolygon:
    """The result of an overlay, without the lines and points that are left where shapes only touch."""
    if isinstance(geometry, Polygon | MultiPolygon):
        return geometry
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return MultiPolygon([part for part in parts if isinstance(part, Polygon)])


def _as_polygon(shape: Shape, enclose: bool) -> Polygon | MultiPolygon:
    if isinstance(shape, Cutout):
        holes = merge(_as_polygon(hole, not enclose) for hole in shape.holes)
        return _as_polygon(shape.outline, enclose).difference(holes)
    if not isinstance(shape, Disc):
        return shape
    radius = shape.radius / math.cos(math.pi / (4 * _QUARTER_SIDES)) if enclose else shape.radius
    return shapely.Point(shape.x, shape.y).buffer(radius, quad_segs=_QUARTER_SIDES)


def _checked(role: str, shapes: Sequence[Shape], notes: list[str]) -> tuple[Shape, ...]:
    """The shapes, flat and valid. Repairs are added to `notes`."""
    result, repairs = [], []
    for index, shape in enumerate([shapes] if isinstance(shapes, Shape) else shapes, start=1):
        name = f"{role} shape {index}"
        if not isinstance(shape, Shape):
            raise InputError(f"{name} must be a polygon or a disc, not a {type(shape).__name__}")
        if not isinstance(shape, Disc | Cutout):
            if shape.has_z:
                shape = shapely.force_2d(shape)
            if not shape.is_valid:
                if not np.isfinite(shapely.get_coordinates(shape)).all():
                    raise InputError(f"{name} has a coordinate that is not a finite number")
                repairs.append(f"{name} ({shapely.is_valid_reason(shape)})")
                shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
            if shape.is_empty:
                raise InputError(f"{name} encloses no area")
        result.append(shape)
    if repairs:
        more = f" and {len(repairs) - 3} more" if len(repairs) > 3 else ""
        notes.append(f"repaired the invalid outline of {', '.join(repairs[:3])}{more}")
    return tuple(result)
