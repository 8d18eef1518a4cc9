"""A site's GIS layers, as shapes that are included or excluded."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.polygons.repair import repair
from wfopt_mdao.geometry.polygons.setback import narrowed, surroundings, widened
from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.maps.features import Feature, geometries
from wfopt_mdao.io.maps.source import SOURCE_KEYS, SUFFIXES, Source
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.site.setbacks import setback_m
from wfopt_mdao.io.tables.filters import listed
from wfopt_mdao.io.text import FileError, located, suffix_of
from wfopt_mdao.plant.site import Shape, Size
from wfopt_mdao.plant.validation import InputError, one_of

ROLES = ("include", "exclude")
LAYER_KEYS = (*SOURCE_KEYS, "role", "setback", "binds")
FAR_OFF = 100e3  # m; what lies so far from the site is in other coordinates, or has lost a digit
_EXCLUDING = re.compile(
    r"(?i)exclu|no[ _-]?(go|build)|keep[ _-]?out|restrict|prohibit|forbid|avoid|off[ _-]?limits|ausschlu|tabu"
)


def binds_rotor(section: Section, default: bool = False) -> bool:
    with section.located("binds"):
        binds = section.get("binds", "rotor" if default else "tower")
        return one_of("binds", binds, ("tower", "rotor")) == "rotor"


@dataclass
class SiteLayer:
    """A layer in its own coordinates, with one entry for each point, line or polygon."""

    section: Section
    source: Source
    crs: str | None
    rotor: bool  # whether it binds whole rotors, and not just towers
    wound: bool  # whether its format wants outer rings counter-clockwise
    parts: NDArray
    features: list[Feature]
    roles: NDArray[np.str_]

    @classmethod
    def read(cls, section: Section, source: Source, rotor: bool, notes: list[str]) -> "SiteLayer":
        layer = source.read(notes)
        if suffix_of(source.path) in SUFFIXES:
            source.refuse_keys("a GIS layer", ("columns", "units"))
        features = [feature for feature in layer.features for _ in feature.parts]
        parts = geometries([part for feature in layer.features for part in feature.parts])
        if not np.isfinite(shapely.get_coordinates(parts)).all():
            raise FileError(source.path, cause="has a coordinate that is not a finite number")
        roles = np.array(_roles(section, source, features, notes))
        if "setback" not in section:
            _note_unread_setbacks(source, layer.features, notes)
        return cls(
            section, source, layer.crs, binds_rotor(section, rotor), layer.wound, parts, features, roles
        )

    @property
    def includes(self) -> bool:
        return "include" in self.roles

    @property
    def setbacks_given(self) -> list[object]:
        """As they are written."""
        if "setback" in self.section:
            return [self.section["setback"]]
        return list({str(given) for each in self.features if isinstance(given := each.get("setback"), str)})

    @cached_property
    def points(self) -> Array:
        """(P, 2): of what it includes, if it includes anything."""
        return shapely.get_coordinates(self.parts[self.roles == "include"] if self.includes else self.parts)

    def shapes(
        self, role: str, frame: Frame, size: Size, near: shapely.Polygon | None, notes: list[str]
    ) -> list[Shape]:
        """Those of one role, in the working system, with setbacks. None that is far from `near`."""
        rows = np.flatnonzero(self.roles == role)
        if not rows.size:
            return []
        setbacks = self._setbacks(rows, size)
        with located(self.source.path, self.source.layer or ""):
            parts = shapely.transform(self.parts[rows], lambda points: frame.convert(points, self.crs, notes))
            clearance = self.rotor * size.diameter / 2
            margins = setbacks + (clearance if role == "exclude" else 0)
            if (bare := rows[(shapely.get_dimensions(parts) < 2) & (margins == 0)]).size:
                row = bare[0]
                cause = f"its geometry is {self.parts[row].geom_type}, which has no area; give it a setback"
                if shapely.is_closed(self.parts[row]):  # as CAD programs draw outlines
                    cause += " for a strip along it, or save it as a polygon for the ground inside it"
                raise FileError(self.source.path, self.features[row].place, cause)
            if near is not None:
                gaps = shapely.distance(shapely.envelope(parts), near) - setbacks - clearance
                matters = gaps <= 0
                self._check_gaps(gaps, rows, notes)
                rows, parts, setbacks = rows[matters], parts[matters], setbacks[matters]
            self._repair(parts, rows, notes)
            shapes: list[Shape] = []
            for setback in np.unique(setbacks).tolist():
                group = parts[(setbacks == setback) & ~shapely.is_empty(parts)]
                if role == "exclude":
                    shapes += widened(group, setback + clearance)
                    continue
                areas = shapely.get_dimensions(group) == 2
                shapes += narrowed(group[areas], setback + clearance)
                shapes += surroundings(group[~areas], setback - clearance) if setback > clearance else []
            if role == "include" and not shapes:
                least = setbacks.min() + clearance
                margin = f", with a margin of {least:g} m" if least else ""
                raise InputError(f"nothing is left of what it includes{margin}")
        return shapes

    def _check_gaps(self, gaps: Array, rows: NDArray, notes: list[str]) -> None:
        """A national layer reaches far. One that is all far off, or has a few strays, is likely wrong."""
        if np.nanmin(gaps, initial=np.inf) > 10 * FAR_OFF and np.isfinite(gaps).any():
            raise InputError(
                f"all that it excludes is far from the site, {np.nanmin(gaps) / 1e3:,.0f} km or more; "
                f"check its crs"
            )
        if not (gaps <= 0).any():
            notes.append(f"{self.source.title}: all that it excludes is far from the site; check its crs")
        elif 0 < (strays := rows[gaps > FAR_OFF]).size <= max(3, rows.size // 100):
            places = listed(self.features[row].place for row in strays)
            notes.append(
                f"{self.source.title}: over {FAR_OFF / 1e3:g} km from the site, so excluding nothing: "
                f"{places}"
            )

    def _setbacks(self, rows: NDArray, size: Size) -> Array:
        """In m: the layer's, or else each feature's own."""
        if "setback" in self.section:
            with self.section.located("setback"):
                return np.full(len(rows), setback_m(self.section["setback"], size))
        setbacks = np.zeros(len(rows))
        for index, feature in enumerate(self.features[row] for row in rows):
            if (given := feature.get("setback")) is not None:
                with located(self.source.path, feature.place):
                    setbacks[index] = setback_m(given, size)
        return setbacks

    def _repair(self, parts: NDArray, rows: NDArray, notes: list[str]) -> None:
        areas = shapely.get_dimensions(parts) == 2
        parts[areas], faults = repair(parts[areas], self.wound)
        said = {f"repaired the {fault} of": rows[areas][found].tolist() for fault, found in faults.items()}
        said["left out, as enclosing no area:"] = rows[shapely.is_empty(parts)].tolist()
        for what, which in said.items():
            if which:
                notes.append(f"{self.source.title}: {what} {listed([self.features[i].place for i in which])}")


def _note_unread_setbacks(source: Source, features: list[Feature], notes: list[str]) -> None:
    names = dict.fromkeys(key.strip().lower() for feature in features for key in feature.properties)
    alike = [name for name in names if "setback" in name or "buffer" in name]
    if alike and "setback" not in names:
        notes.append(f"{source.title}: only a property named setback is applied, not {listed(alike)}")


def _refuse_unmarked_exclusions(source: Source, features: list[Feature]) -> None:
    """Without roles, all is included. That is no sound reading of a name such as "No-go", or of an island."""
    distinct = list({feature.place: feature for feature in features}.values())
    shapes = geometries([shapely.make_valid(shapely.GeometryCollection(each.parts)) for each in distinct])
    inner, outer = shapely.STRtree(shapes).query(shapes, "covered_by")
    covered = set(inner[shapely.area(shapes[inner]) < shapely.area(shapes[outer])].tolist())
    for index, feature in enumerate(distinct):
        named = _EXCLUDING.search(
            " ".join(str(feature.get(key)) for key in ("name", "folder", "type", "layer", "kind"))
        )
        if named or (index in covered and shapes[index].area):
            picked = (
                f", filter: {{name: {feature.get('name')!r}}}" if feature.get("name") else ", filter: {...}"
            )
            remedy = (
                f"list the file under site.layers once for each role, "
                f"as in {{file: {source.path.name}, role: exclude{picked}}}"
            )
            sign = (
                "its name suggests an exclusion" if named else "it lies within another, as an exclusion would"
            )
            raise FileError(source.path, feature.place, f"{sign}, but no feature has a role; {remedy}")


def _roles(section: Section, source: Source, features: list[Feature], notes: list[str]) -> list[str]:
    """The layer's role, or else each feature's own."""
    own = [str(feature.get("role") or "").strip().lower() for feature in features]
    if "role" in section:
        with section.located("role"):
            role = one_of("role", section["role"], ROLES)
        if others := [
            each.place for each, its in zip(features, own, strict=True) if its in ROLES and its != role
        ]:
            notes.append(f"{source.title}: the layer's role, {role}, overrides that of {listed(others)}")
        return [role] * len(features)
    if not any(own):
        if section.name != "site":
            raise section.error(
                f"no feature of {source.title} has a role; add role: include or role: exclude"
            )
        if (count := len({feature.place for feature in features})) > 1:
            _refuse_unmarked_exclusions(source, features)
            notes.append(f"{source.title}: no feature has a role, so all {count} are included")
        return ["include"] * len(features)
    for feature, role in zip(features, own, strict=True):
        if role not in ROLES:
            with located(source.path, feature.place):
                if not role:
                    raise InputError("it has no role, though others do; give it the role include or exclude")
                one_of("role", role, ROLES)
    return own
