"""Coordinate systems: telling degrees from metres, and bringing all of a case into one system."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.extras import require
from wfopt_mdao.io.maps.utm import utm_degrees
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import InputError

WGS84 = "EPSG:4326"
_EPSG = re.compile(r"(?:(?:urn:ogc:def:crs:)?EPSG:(?:[\d.]*:)?)?(\d+)", re.IGNORECASE)
_UTM = re.compile(r"EPSG:(32[67](0[1-9]|[1-5]\d|60)|258(2[89]|3[0-7]))")  # on WGS 84 and on ETRS89
# Degrees, or Mercator. A few codes among those of degrees are of map projections.
_NOT_METRES = re.compile(
    r"(CRS:?(83|27)|\D(?!40(26|3[78]|4[89]|5[016-9]|6[0-3]|71|8[23]|9[3-9])|4100|4217|439\d)4[0-3]\d\d"
    r"|\D(4979|3857|3395|900913))$"
)
_STRETCH = 5e-3  # the most by which a working system may distort lengths; national grids stay within it
_COARSE = 2.5  # m: a change of datum that is less accurate gets a note
_STEP = 100.0  # m along each axis, to find the meridian


def looks_like_degrees(points: Array) -> bool:
    """Whether points (P, 2) span a few units, away from the origin but within a globe's range."""
    reach = np.abs(points).max(axis=1)
    return bool(reach.size and np.ptp(points, axis=0).max() < 10 and reach.min() > 1 and reach.max() <= 360)


def fits_globe(points: Array) -> bool:
    return bool((np.abs(points) <= [360, 90]).all())


def refuse_degrees(points: Array, remedy: str = "project them to metres, such as to their UTM zone") -> None:
    if len(points) > 1 and looks_like_degrees(points):
        x, y = points[0]
        raise InputError(f"coordinates such as ({x:.7g}, {y:.7g}) look like longitude and latitude; {remedy}")


def crs_name(given: object) -> str:
    """One spelling for each system: `EPSG:n` where it has a code."""
    name = str(given).strip()
    if re.fullmatch(r"(urn:ogc:def:crs:)?(OGC:([\d.]*:)?)?CRS:?84|WGS ?84", name, re.IGNORECASE):
        return WGS84
    if code := _EPSG.fullmatch(name):
        name = f"EPSG:{code[1]}"
    if name == WGS84 or _UTM.fullmatch(name) or not find_spec("pyproj"):
        return name
    system = _system(name)
    return f"EPSG:{number}" if (number := system.to_epsg(min_confidence=90)) else system.to_wkt()


def is_geographic(crs: str) -> bool:
    return crs == WGS84 or (
        not _UTM.fullmatch(crs) and bool(find_spec("pyproj")) and _system(crs).is_geographic
    )


@dataclass(frozen=True)
class GlobePoint:
    """In degrees, on WGS 84."""

    longitude: float
    latitude: float
    convergence: float  # of grid north, clockwise from true north: a grid bearing is the true one less this


@dataclass
class Frame:
    """The system that a case works in, in m, and the one that its user gave. None where nothing says."""

    crs: str | None = None
    user_crs: str | None = None
    undecided: bool = False  # the first data that is converted may still choose the system

    @classmethod
    def of(cls, site: Site | None) -> "Frame":
        return cls(site.crs, site.user_crs) if site else cls(undecided=True)

    def choose(self, sources: Sequence[tuple[str, Array]], notes: list[str]) -> None:
        """Work in the first system that is in true metres at its points, or else in the local UTM zone."""
        self.user_crs, self.undecided = sources[0][0], False
        self.crs = next((crs for crs, points in sources if _in_true_metres(crs, points, notes)), None)
        if self.crs is None:
            longitude, latitude = _middle(*next((each for each in sources if len(each[1])), sources[0]))
            zone, south = int((longitude + 180) // 6) % 60 + 1, latitude < 0
            self.crs = f"EPSG:{32600 + 100 * south + zone}"
            notes.append(
                f"{_title(self.user_crs)} is projected to UTM zone {zone}{'NS'[south]} ({self.crs}), "
                "which is the system of x and y"
            )

    def convert(self, points: Array, crs: str | None, notes: list[str]) -> Array:
        """Points (P, 2) of `crs`, east first, in the working system. None stands for that system."""
        if self.undecided and crs:
            self.choose([(crs, points)], notes)
        self.undecided = False
        if crs is None or crs == self.crs:
            return points
        if self.crs is None:
            raise InputError(
                f"it is in {_title(crs)}, but the case's own system is not known; "
                "give the site (or, without one, the layout) a crs, such as EPSG:32631"
            )
        return transform(points, crs, self.crs, notes)

    def on_globe(self, x: float, y: float) -> "GlobePoint | None":
        """Where a point of the working system lies, if that can be told."""
        points = np.array([x, y]) + _STEP * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
        if (degrees := to_globe(points, self.crs)) is None:
            return None
        by_x, by_y = (degrees[1:3, 0] - degrees[3:, 0] + 180) % 360 - 180  # true north keeps the longitude
        return GlobePoint(
            float(degrees[0, 0]), float(degrees[0, 1]), float(np.degrees(np.arctan2(by_y, by_x)))
        )


def to_globe(points: Array, crs: str | None) -> Array | None:
    """Longitude and latitude. None without a system, off the globe, or beyond UTM without the extra `gis`."""
    if crs and _is_in_zone(crs, points):  # spares the import of pyproj
        return utm_degrees(points, int(crs[5:]))
    try:
        return transform(points, crs, WGS84, []) if crs else None
    except InputError:
        return None


def transform(points: Array, source: str, target: str, notes: list[str]) -> Array:
    """Points (P, 2) in another system. East comes first in both, whatever order the systems define."""
    if source == target or not len(points):
        return points
    if target == WGS84 and not find_spec("pyproj") and _is_in_zone(source, points):
        return utm_degrees(points, int(source[5:]))
    if _system(source).is_geographic and (wrong := (np.abs(points) > [360, 90]).any(axis=1)).any():
        x, y = points[wrong.argmax()]
        raise InputError(f"({x:.9g}, {y:.9g}) is not a longitude and a latitude, as {_title(source)} needs")
    with _offline() as pyproj:
        try:
            change = pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)
            result = np.column_stack(change.transform(*points.T.tolist(), errcheck=True))
        except pyproj.exceptions.ProjError as error:
            raise InputError(f"{_title(source)} cannot be brought into {_title(target)}: {error}") from None
        accuracy = change.accuracy if change.accuracy >= 0 else _last_accuracy(change)
    if not 0 <= accuracy <= _COARSE:
        within = f"is good to about {accuracy:g} m" if accuracy > 0 else "is of unknown accuracy"
        if (note := f"the change of datum from {_title(source)} to {_title(target)} {within}") not in notes:
            notes.append(note)
    return result


def _is_in_zone(crs: str, points: Array) -> bool:
    return bool(_UTM.fullmatch(crs) and np.all(np.abs(points - [5e5, 5e6]) < [6e5, 5.1e6]))


def _last_accuracy(change: Any) -> float:
    """Of the operation that PROJ picked for the last point, where it has several."""
    try:
        return change.get_last_used_operation().accuracy
    except RuntimeError:  # it had one, which changed nothing
        return 0.0


@contextmanager
def _offline() -> Iterator[Any]:
    """pyproj, kept from fetching datum grids even where the user's settings allow that."""
    pyproj = require("pyproj", "gis")
    before = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield pyproj
    finally:
        pyproj.network.set_network_enabled(before)


def _system(crs: str) -> Any:
    with _offline() as pyproj:
        try:
            system = pyproj.CRS(crs).to_2d()
        except pyproj.exceptions.CRSError:
            raise InputError(f"unknown crs {crs[:60]!r}; give a code such as EPSG:32631") from None
    if not (system.is_geographic or system.is_projected):
        raise InputError(f"the crs {system.name!r} is neither a map projection nor longitude and latitude")
    return system


def _title(crs: str) -> str:
    return crs if len(crs) < 40 else repr(_system(crs).name)


def _middle(crs: str, points: Array) -> tuple[float, float]:
    """The longitude and latitude of the points' middle, or without any, of the ground that `crs` is for."""
    degrees = transform(points[:: 1 + len(points) // 1000], crs, WGS84, [])
    if not len(points):
        if (use := _system(crs).area_of_use) is None:
            raise InputError(f"nothing shows where {_title(crs)} lies; give its EPSG code")
        degrees = np.reshape(use.bounds, (2, 2))
    degrees = np.column_stack([np.unwrap(degrees[:, 0], period=360), degrees[:, 1]])  # the 180th meridian
    longitude, latitude = ((degrees.min(axis=0) + degrees.max(axis=0)) / 2).tolist()
    return (longitude + 180) % 360 - 180, latitude


def _in_true_metres(crs: str, points: Array, notes: list[str]) -> bool:
    """Whether x runs east and y north, in metres on the ground."""
    if _UTM.fullmatch(crs) and np.all(np.abs(points[:, 0] - 5e5) < 6e5):  # m from the zone's middle
        return True
    if _NOT_METRES.search(crs):
        return False
    if not find_spec("pyproj"):
        notes.append(f"{crs[:60]} is taken to be in metres, which only the extra 'gis' can check")
        return True
    axes = (system := _system(crs)).axis_info
    if system.is_geographic or {axis.direction for axis in axes} != {"east", "north"}:
        return False
    with _offline() as pyproj:
        factors = pyproj.Proj(system).get_factors(*_middle(crs, points))
    scales = np.array([factors.tissot_semimajor, factors.tissot_semiminor]) / axes[0].unit_conversion_factor
    return bool(np.abs(scales - 1).max() <= _STRETCH)
