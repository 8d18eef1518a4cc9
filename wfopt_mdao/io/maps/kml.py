"""KML and KMZ. Read as plain XML, so that no link in them is ever followed."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.io import limits
from wfopt_mdao.io.containers import open_archive, parse_xml
from wfopt_mdao.io.maps.coordinates import WGS84
from wfopt_mdao.io.maps.features import Feature, Layer
from wfopt_mdao.io.maps.geojson import vertices
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.validation import InputError, one_of


def read_kml(path: Path, folder: str | None, notes: list[str]) -> Layer:
    """The placemarks of the whole file, or of the folders of that name."""
    text = _unzipped(path) if path.suffix.lower() == ".kmz" else read_text(path, notes)
    if re.search("<!(DOCTYPE|ENTITY)", re.sub(r"(?s)<!\[CDATA\[.*?\]\]>", "", text)[:10_000]):
        raise FileError(path, cause="declares a document type, which KML has no use for; remove it")
    root = parse_xml(path, text, "KML")
    scopes = [root]
    if folder is not None:
        folders = [*root.iterfind(".//{*}Folder"), *root.iterfind(".//{*}Document")]
        with located(path):
            one_of("layer", folder, dict.fromkeys(filter(None, map(_name, folders))))
        scopes = [each for each in folders if _name(each) == folder]
    if any(scope.find(".//{*}NetworkLink") is not None for scope in scopes):
        raise FileError(path, "NetworkLink", "links are not followed; save what it links to as a file")
    marks = dict.fromkeys(mark for scope in scopes for mark in scope.iterfind(".//{*}Placemark"))
    homes = {
        mark: _name(each) for each in root.iterfind(".//{*}Folder") for mark in each.iterfind("{*}Placemark")
    }
    features = []
    for index, mark in enumerate(marks, start=1):
        with located(path, place := f"placemark {index}" + (f" ({_name(mark)})" if _name(mark) else "")):
            features.append(
                Feature(
                    place,
                    ({"folder": homes[mark]} if mark in homes else {}) | _properties(mark),
                    _parts(mark),
                )
            )
    return Layer(features, WGS84)


def _unzipped(path: Path) -> str:
    with open_archive(path, "KMZ") as archive, located(path):
        members = [each for each in archive.infolist() if each.filename.lower().endswith(".kml")]
        if not members:
            raise InputError("holds no .kml file")
        limits.XML_BYTES.check(members[0].file_size)
        return archive.read(members[0]).decode("utf-8-sig")


def _name(element: Element) -> str:
    return element.findtext("{*}name", "").strip()


def _properties(mark: Element) -> dict[str, str | None]:
    properties = {"name": _name(mark), "description": mark.findtext("{*}description")}
    properties |= {data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")}
    return properties | {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}


def _parts(parent: Element) -> list[shapely.Geometry]:
    parts = []
    for element in parent:
        kind = element.tag.rpartition("}")[2]
        if kind == "MultiGeometry":
            parts += _parts(element)
        elif kind == "Point":
            parts.append(shapely.Point(_points(element, 1)[0]))
        elif kind == "LineString":
            parts.append(shapely.LineString(_points(element, 2)))
        elif kind == "LinearRing":
            parts.append(shapely.Polygon(_points(element, 3)))
        elif kind == "Polygon":
            outer, inner = (element.findall(f"{{*}}{side}BoundaryIs/*") for side in ("outer", "inner"))
            if len(outer) != 1:
                raise InputError("a Polygon needs one outerBoundaryIs")
            parts.append(shapely.Polygon(_points(outer[0], 3), [_points(ring, 3) for ring in inner]))
    return parts


def _points(element: Element, least: int) -> Array:
    text = re.sub(r"\s*,\s*", ",", element.findtext("{*}coordinates", ""))
    points = [point.split(",") for point in text.split()]
    if any(len(point) > 3 for point in points):
        raise InputError("a point is longitude,latitude or longitude,latitude,height, with decimal points")
    return vertices(points, least)
