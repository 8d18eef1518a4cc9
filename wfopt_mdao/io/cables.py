"""The collection grid in files: its section of a case, catalogues of cables, and networks as results."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.cells import csv_text
from wfopt_mdao.io.maps.coordinates import Frame, transform
from wfopt_mdao.io.maps.geojson import typed_vertices
from wfopt_mdao.io.maps.positions import read_positions
from wfopt_mdao.io.maps.source import SOURCE_KEYS, Source, read_crs
from wfopt_mdao.io.sections import Section, entries, switch
from wfopt_mdao.io.site.section import listed_shapes, read_disc
from wfopt_mdao.io.tables.columns import Column, Price
from wfopt_mdao.io.tables.reader import TableFile, note_unused, read_table
from wfopt_mdao.io.text import located
from wfopt_mdao.plant.cables import CableType, Collection, Crossing
from wfopt_mdao.plant.site import Disc, Shape, Site, outline
from wfopt_mdao.plant.validation import InputError, finite_vector, one_of

if TYPE_CHECKING:  # reading a case needs none of the routing
    from wfopt_mdao.economics.cables.network import Network

_PLAIN_KEYS = (
    "free_substations",
    "clearance",
    "voltage_kv",
    "power_factor",
    "max_types",
    "topology",
    "laying_cost",
    "resistivity",
    "max_feeders",
    "max_cables",
)
CABLE_KEYS = ("substations", "catalogue", "zones", "crs", "within_site", "crossings", *_PLAIN_KEYS)
CROSSING_KEYS = ("price", "lines", *SOURCE_KEYS)
_FARTHEST = 3e5  # m from the site; what lies beyond is in other coordinates


_PER_METRE = dict.fromkeys(("", "eurm", "eurperm", "eurom", "perm", "keurkm"), 1.0)
_PER_KM = dict.fromkeys(("", "ohmkm", "ωkm", "ohmperkm", "mohmm", "mωm"), 1.0)
_NEEDED = (
    Column("cross_section", "crosssection section area size", {"": 1.0, "mm2": 1.0, "sqmm": 1.0}),
    Column(
        "current", "current ratedcurrent currentcapacity currentrating ampacity", {"": 1, "a": 1, "ka": 1e3}
    ),
    Price("price", "price cost", _PER_METRE | {"eurkm": 1e-3, "eurperkm": 1e-3}),
)
_RESISTANCE = Column("resistance", "resistance r", _PER_KM | {"ohmm": 1e3, "ωm": 1e3})
_NAME = Column("name", "name type cable cabletype label")


def read_collection(section: Section, site: Site | None, notes: list[str]) -> Collection:
    """The settings in `section`, with their positions in the site's coordinates."""
    section.allow(CABLE_KEYS)
    place = _Placer(section, site, notes)
    settings = section.given(*_PLAIN_KEYS)
    if isinstance(section["substations"], str | dict):
        given = read_positions(Source.of(section, "substations"), (), notes, "substation")
        note_unused(given.table.path, given.table.unused, notes)
        with section.located("substations"):
            settings["substations"] = place(given.points, given.crs)
    else:
        items = section.items("substations")
        with section.located("substations"):
            settings["substations"] = place(Collection(np.array(items, dtype=object)).substations)
    if "catalogue" in section:
        settings["catalogue"] = _catalogue(section, notes)
    if "zones" in section:
        settings["zones"] = _zones(section, place, notes)
    crossed = entries(section, "crossings", CROSSING_KEYS)
    settings["crossings"] = [_crossing(each, place, notes) for each in crossed]
    if switch(section, "within_site"):
        with section.located("within_site"):
            settings["within"] = _lease(site, settings["substations"])
    with section.located():
        collection = Collection(**settings)
    notes += collection.notes
    return collection


def read_catalogue(file: Path | TableFile, notes: list[str]) -> list[CableType]:
    """A table of cable types."""
    table = read_table(file, [_NEEDED], notes, optional=(_RESISTANCE, _NAME))
    note_unused(table.path, table.unused, notes)
    values, cables = table.numbers(blank=(_RESISTANCE,)), []
    for row, line in enumerate(table.lines):
        given = {column.name: cells[row] for column, cells in values.items() if not np.isnan(cells[row])}
        with located(table.path, f"line {line}"):
            cables.append(CableType(**given, name=table.cells[_NAME][row] if _NAME in table.cells else ""))
    return cables


def format_network(network: "Network", names: Sequence[str] | None = None) -> str:
    """A CSV table with a row for each cable. `names` are the turbines'; else they are numbered from 1."""
    paths = [shapely.LineString(path).wkt for path in network.paths]
    rows = [row | {"wkt": path} for row, path in zip(_cables(network, names), paths, strict=True)]
    return csv_text([rows[0], *(row.values() for row in rows)])


def network_features(
    network: "Network", names: Sequence[str] | None = None, site: Site | None = None, crs: str | None = None
) -> list[dict[str, Any]]:
    """GeoJSON features: a line for each cable, then a point for each substation.

    They are in `crs`, or else in the system that `site` was given in, where that is known.
    """
    parts = [*network.paths, *network.substations[:, None]]
    points = np.vstack(parts)
    if site is not None and site.crs:
        points = transform(points, site.crs, crs or site.user_crs or site.crs, [])
    properties = [{"kind": "cable"} | row for row in _cables(network, names)]
    properties += [
        {"kind": "substation", "name": name} for name in _names(network, names)[network.n_turbines :]
    ]
    geometries = [
        shapely.LineString(part) if len(part) > 1 else shapely.Point(part[0])
        for part in np.split(points, np.cumsum([len(part) for part in parts[:-1]]))
    ]
    return [
        {"type": "Feature", "properties": each, "geometry": shapely.geometry.mapping(geometry)}
        for each, geometry in zip(properties, geometries, strict=True)
    ]


class _Placer:
    """Brings the section's points into the site's system, and refuses those that are plainly in another."""

    def __init__(self, section: Section, site: Site | None, notes: list[str]) -> None:
        self.site, self.notes, self.crs = site, notes, read_crs(section)
        self.frame = Frame.of(site) if site else Frame()

    def __call__(self, points: Array, crs: str | None = None) -> Array:
        placed = self.frame.convert(points, crs or self.crs, self.notes)
        if self.site:
            distance = self.site.area.envelope.distance(shapely.multipoints(placed).envelope)
            if distance > _FARTHEST:
                raise InputError(
                    f"({points[0, 0]:.9g}, {points[0, 1]:.9g}) is {distance / 1e3:,.0f} km from the site; "
                    "give the site's x and y in m, or name their system with the key crs"
                )
        return placed


def _catalogue(section: Section, notes: list[str]) -> list[CableType]:
    if isinstance(given := section["catalogue"], str) or (isinstance(given, dict) and "file" in given):
        return read_catalogue(TableFile.of(section, "catalogue"), notes)
    cables = []
    for entry in entries(section, "catalogue", [column.name for column in (*_NEEDED, _RESISTANCE, _NAME)]):
        with entry.located():
            cables.append(
                CableType(*(entry[column.name] for column in _NEEDED), **entry.given("resistance", "name"))
            )
    return cables


def _zones(section: Section, place: _Placer, notes: list[str]) -> list[Shape]:
    items = listed_shapes(section, "zones") if isinstance(section["zones"], list) else [section["zones"]]
    zones: list[Shape] = []
    for index, item in enumerate(items, start=1):
        if isinstance(item, str):
            with section.located("zones"):
                one_of("word", item, ["exclusions"])
                zones += _exclusions(place.site, notes)
        elif isinstance(item, dict):
            disc = read_disc(section.child("zones", item, ["circle"]))
            with section.located("zones"):
                x, y = place(np.array([[disc.x, disc.y]]))[0]
            zones.append(Disc(x, y, disc.radius))
        else:
            try:
                zones.append(shapely.Polygon(place(typed_vertices(item))))
            except InputError as error:
                raise section.error(f"shape {index}: {error}", "zones") from None
    return zones


def _crossing(section: Section, place: _Placer, notes: list[str]) -> Crossing:
    """Lines from a GIS layer, or written out.

    Of a polygon, such as a corridor, the outline would count twice.
    """
    if "file" in section:
        layer = Source.of(section).read(notes)
        parts, crs = [part for feature in layer.features for part in feature.parts], layer.crs
    else:
        with section.located("lines"):
            parts, crs = [_line(item) for item in listed_shapes(section, "lines")], None
    if not parts or not all(isinstance(part, shapely.LineString) for part in parts):
        raise section.error("give lines, as in lines: [[[x, y], [x, y]]], or a file that has only lines")
    with section.located():
        return Crossing(
            shapely.transform(shapely.MultiLineString(parts), lambda points: place(points, crs)),
            section["price"],
        )


def _line(item: Any) -> shapely.LineString:
    if not isinstance(item, list) or len(item) < 2:
        raise InputError("a line is two or more points, each [x, y]")
    return shapely.LineString(
        [finite_vector("a point", point if isinstance(point, list) else [], 2) for point in item]
    )


def _lease(site: Site | None, substations: Array) -> shapely.Polygon | shapely.MultiPolygon:
    """All that the site includes. Its exclusions bind cables only through `zones`."""
    if site is None:
        raise InputError("the case has no site")
    lease = outline((site.unlimited or site).include)
    held = shapely.dwithin(shapely.get_parts(lease)[:, None], shapely.points(substations), 1e-3)
    if not held.any(axis=0).all():
        raise InputError(
            f"substation {held.any(axis=0).argmin() + 1} is outside the site, so no cable could reach it"
        )
    if not held.any(axis=1).all():
        raise InputError("a parcel of the site has no substation; bar the ground outside with zones instead")
    return lease


def _exclusions(site: Site | None, notes: list[str]) -> Sequence[Shape]:
    """The excluded shapes, without limits on depth and the like, which bind only turbines."""
    if site is None:
        raise InputError("exclusions are those of the site, but the case has no site")
    if not (shapes := (site.unlimited or site).exclude):
        notes.append("cables are to avoid the site's exclusions, but it has none")
    return shapes


def _names(network: "Network", names: Sequence[str] | None) -> list[str]:
    turbines = names or [str(index) for index in range(1, network.n_turbines + 1)]
    return [*turbines, *(f"substation {index}" for index in range(1, len(network.substations) + 1))]


def _cables(network: "Network", names: Sequence[str] | None) -> list[dict[str, Any]]:
    nodes, types = _names(network, names), [network.collection.catalogue[kind] for kind in network.types]
    columns = {
        "from": nodes[: network.n_turbines],
        "to": [nodes[parent] for parent in network.parents],
        "type": [cable.name for cable in types],
        "cross_section_mm2": [cable.cross_section for cable in types],
        "length_m": network.lengths.tolist(),
        "load_mw": (network.loads / 1e6).tolist(),
        "current_a": network.currents.tolist(),
        "cost_eur": (network.lengths * network.prices + network.tolls).tolist(),
        "rated_loss_kw": (network.lengths * network.loss_rates / 1e3).tolist(),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
