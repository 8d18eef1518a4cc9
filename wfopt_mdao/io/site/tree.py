"""A constraint tree, in the case file or in a file of its own. The keys are those of Quaeghebeur 2019."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.regions.tree_nodes import Circle, HalfPlane, Node, decompose
from wfopt_mdao.io.maps.coordinates import crs_name, is_geographic, refuse_degrees
from wfopt_mdao.io.maps.geojson import typed_vertices
from wfopt_mdao.io.maps.source import read_crs
from wfopt_mdao.io.sections import Section, entries, read_sections, switch
from wfopt_mdao.plant.validation import finite_vector, number, whole_number

_FLAG = "rotor_constraint"
_SHAPES = ("constraints", "polygon", "circle")
_KEYS = ("parcels", "crs", "radius", "location")
_UNUSED = ("uuid", "name", "particulars", "roughness", "boundaries")  # what else his files hold


@dataclass(frozen=True)
class TreeInput:
    parcels: list[Node]  # in m
    crs: str | None
    section: Section  # for messages


def read_tree(site: Section, rotor: bool, notes: list[str]) -> TreeInput:
    """`site.tree`: a file's name, a list of parcels, or a file's keys. `rotor` is the flag's default."""
    if isinstance(site["tree"], str):
        section = read_sections(site.file("tree"), (*_KEYS, *_UNUSED), notes)
    else:
        listed = isinstance(site["tree"], list)
        section = site.child("tree", {"parcels": site["tree"]} if listed else site["tree"], _KEYS)
    location = section.section("location", ("utm", "utm_zone", "reference_system"))
    if (crs := read_crs(section)) and is_geographic(crs):
        raise section.error("a tree is in metres; give longitude and latitude as a layer instead", "crs")
    with location.located():
        origin = finite_vector("utm", location.items("utm"), 2) if "utm" in location else np.zeros(2)
        if not crs and "utm_zone" in location and location.values.get("reference_system") == "ETRS89":
            crs = crs_name(25800 + whole_number("utm_zone", location["utm_zone"], least=28))
    with section.located("radius"):
        unit = 1e3 * number("radius", section["radius"], above=0) if "radius" in section else 1.0
    parcels = _nodes(section, "parcels", origin, unit, rotor)
    if not parcels:
        raise section.error("expected one or more parcels", "parcels")
    return TreeInput(parcels, crs, section)


def _nodes(parent: Section, key: str, origin: Array, unit: float, rotor: bool) -> list[Node]:
    """Of a list whose coordinates are in `unit` (m) from `origin`."""
    nodes = []
    for section in entries(parent, key, (*_SHAPES, "exclusions", _FLAG)):
        if len(section.given(*_SHAPES)) != 1:
            raise section.error("give just one of constraints, polygon and circle")
        children = _nodes(section, "exclusions", origin, unit, rotor)
        flag = switch(section, _FLAG, rotor)
        if "polygon" in section:
            with section.located("polygon"):
                corners = origin + unit * typed_vertices(section["polygon"])
                if key == "parcels":
                    refuse_degrees(corners)
                nodes += decompose(corners, rotor=flag, children=children)
        elif "circle" in section:
            circle = section.section("circle", ("center", "radius", _FLAG))
            with circle.located():
                x, y = origin + unit * finite_vector("center", circle.items("center"), 2)
                radius = unit * number("radius", circle["radius"], above=0)
            nodes.append(Node(Circle(x, y, radius, switch(circle, _FLAG, flag)), children))
        else:
            lines = [
                _line(each, origin, unit, flag) for each in entries(section, "constraints", (*"xy1", _FLAG))
            ]
            with section.located("constraints"):
                nodes.append(Node(lines, children))
    return nodes


def _line(section: Section, origin: Array, unit: float, rotor: bool) -> HalfPlane:
    with section.located():
        a, b, c = (number(f"the coefficient of {key}", section.values.get(key, 0)) for key in "xy1")
        return HalfPlane(a, b, c * unit - a * origin[0] - b * origin[1], switch(section, _FLAG, rotor))
