"""The files of IEA Wind Task 37's case studies: a layout that refers to its turbine and its rose."""

import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io import limits
from wfopt_mdao.io.imported.plant import Plant
from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.maps.geojson import vertices
from wfopt_mdao.io.turbines.table import check_power
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.io.windio.nodes import ForeignSection, load
from wfopt_mdao.io.yaml_file import Keys
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.turbine import Turbine

_CT = 8 / 9
# The files name no site. Each case study has its own count of turbines, and so its circle or its file.
_RADII = {16: 1300.0, 36: 2000.0, 64: 3000.0}  # m, with the turbine of 130 m
_BOUNDARIES = {25: "iea37-boundary-cs3.yaml", 81: "iea37-boundary-cs4.yaml"}  # with that of 198 m
# The files mix data with a schema of it. These keys are the schema's.
_SCHEMA = {"type", "id", "desctiption", "additionalItems", "minimum", "maximum", "input_format_version"}
_SCHEMA |= {"expr", "expr_min", "expr_max", "turbine_type", "$ref"}


class Task37Plant(Plant):
    """A layout file, scored as the case studies are: by the wake model `iea37`, at a spacing of 2 D."""

    def __init__(self, path: Path, notes: list[str]) -> None:
        self.path, self.name, self._notes = path, path.stem, notes
        self._files = [top := load(path, notes)]
        self._definitions = top.node("definitions")
        if "position" not in self._definitions:
            raise top.error("is a Task 37 turbine or rose; name the file of a layout, which refers to it")
        self._points = read_layout_points(self._definitions.node("position"))
        self._energy = self._definitions.node("plant_energy").node("properties")

    def types(self) -> dict[str, Turbine]:
        top = self._referred(self._definitions, "wind_plant")
        parts = top.node("definitions")
        rotor, hub, mode = (_properties(parts.node(key)) for key in ("rotor", "hub", "operating_mode"))
        sizes = {
            key: factor * _figure(rotor, key, "m")
            for key, factor in (("diameter", 1), ("radius", 2))
            if key in rotor and "default" in rotor.node(key)
        }
        if len(set(sizes.values())) != 1:
            raise rotor.error("expected a default radius or diameter, and that the two agree")
        lookup = _properties(parts.optional("wind_turbine_lookup"))
        owner, key = (lookup, "power") if "power" in lookup else (parts.node("wind_turbine"), "rated_power")
        rated = _figure(owner, key, "W", "maximum")
        speeds = [_figure(mode, f"{key}_wind_speed", "m/s") for key in ("cut_in", "rated", "cut_out")]
        self._diameter = next(iter(sizes.values()))
        with top.located():
            table = np.array(speeds), np.array([0, rated, rated]), np.full(3, _CT)
            turbine = Turbine(self._diameter, _figure(hub, "height", "m"), *table, top.path.stem, "cubic")
        check_power(turbine, top.path, "the rated power", self._notes)
        return {turbine.name: turbine}

    def site(self, replaced: bool) -> dict[str, Any] | None:
        count = len(self._points)
        if replaced:
            return None
        if self._diameter == 130 and count in _RADII:
            self._notes.append(
                f"the site is case study 1's circle for {count} turbines, of {_RADII[count]:g} m"
            )
            return {"include": [{"circle": {"center": [0, 0], "radius": _RADII[count]}}]}
        if self._diameter == 198 and count in _BOUNDARIES and (path := self._beside(_BOUNDARIES[count])):
            self._notes.append(f"the site is that of {path.name}")
            return {"include": read_boundaries(path, self._notes)}
        self._notes.append(f"{self.path.name} names no site; to optimize it, give one in a case file")
        return None

    def layout(self, frame: Frame, crs: str | None, types: Mapping[str, Turbine]) -> Layout:
        with self._definitions.located("position"):
            return Layout(self._points[:, 0], self._points[:, 1])

    def wind(self, hub_height: float, overridden: Collection[str]) -> WindData:
        top = self._referred(self._energy, self._energy.first("wind_resource_selection") or "wind_resource")
        rose = top.node("definitions").node("wind_inflow").node("properties")
        direction, speed = _in(rose.node("direction"), "deg"), _in(rose.node("speed"), "m/s")
        angles = direction.vector("bins")
        if "bins" in speed:
            speeds, table = speed.vector("bins"), speed.array("frequency")
            if table.shape != (angles.size, speeds.size):
                cause = (
                    f"expected {speeds.size} values for each of {angles.size} directions, not {table.shape}"
                )
                raise speed.error(cause, "frequency")
            table = table * direction.vector("frequency", angles.size)[:, None]
        else:
            speeds = speed.vector("default", 1)
            table = rose.node("probability").vector("default", angles.size)
        wind = WindData(
            rose, "bins", (angles.repeat(speeds.size), np.tile(speeds, angles.size), table.ravel())
        )
        if key := rose.first("ti", "turbulence_intenstiy", "turbulence_intensity"):  # sic
            wind.options["turbulence_intensity"] = rose.node(key).number("default", least=0, most=1)
        return wind

    def wake(self, own: Mapping[str, Any], turbulence: Array) -> dict[str, Any]:
        named = _references(self._energy.get(self._energy.first("wake_model_selection") or "wake_model"))
        if "model" not in own and (others := [name for name in named if name and "aepcalc" not in name]):
            self._notes.append(f"the wake model is Task 37's, and not {', '.join(others)}")
        return {"model": "iea37"}

    def finish(self) -> None:
        stated = self._energy.optional("annual_energy_production").whole()
        if isinstance(stated.get("default"), int | float):
            self._notes.append(
                f"{self.path.name} states an AEP of {stated['default']:,.2f} {stated.get('units', 'MWh')}"
            )
        for top in self._files:
            if unread := [key for key in top.unread() if _holds_data(top, key)]:
                self._notes.append(f"{top.path.name}: not used: {', '.join(unread)}")

    def _referred(self, owner: ForeignSection, key: str) -> ForeignSection:
        """The one YAML file that the entry under `key` refers to. A script is never opened."""
        names = [name for name in _references(owner[key]) if name.lower().endswith((".yaml", ".yml"))]
        if len(names) != 1:
            raise owner.error(f"expected a $ref to one YAML file, not {len(names)}", key)
        if (path := self._beside(names[0])) is None:
            raise owner.error(f"there is no file {names[0]} in this file's folder or the one above", key)
        self._files.append(load(path, self._notes))
        return self._files[-1]

    def _beside(self, name: str) -> Path | None:
        """Results are published in a folder below the files that they refer to."""
        if name.replace("\\", "/").startswith("//"):  # on another machine
            return None
        folder = self.path.parent
        return next((path for each in (folder, folder / "..") if os.path.isfile(path := each / name)), None)  # noqa: PTH113 (`Path.is_file` can raise)


def read_boundaries(path: Path, notes: list[str]) -> list[Any]:
    """The corners of each parcel in a boundary file."""
    top = load(path, notes)
    if "boundaries" not in top or "energy_resource" in top:
        raise top.error(
            "as a site's file, YAML must hold the boundaries of IEA Task 37; for windIO, see windio:"
        )
    parcels, rings = top.node("boundaries"), []
    for name in parcels.values:
        with parcels.located(name):
            rings.append(vertices(parcels[name]).tolist())
    if unread := list(top.unread()):
        notes.append(f"{path.name}: not used: {', '.join(unread)}")
    return rings


def read_layout_points(node: ForeignSection) -> Array:
    if isinstance(_in(node, "m")["items"], Keys):
        x = (items := node.node("items")).vector("xc")
        points = np.column_stack([x, items.vector("yc", x.size)])
    elif (points := node.array("items")).shape[1:] != (2,):
        raise node.error("expected xc and yc, or a list of [x, y]", "items")
    with node.located("items"):
        limits.TURBINES.check(len(points))
    return points


def _properties(node: ForeignSection) -> ForeignSection:
    """Case study 1 nests its figures one level deeper."""
    return node.node("properties") if "properties" in node else node


def _in(node: ForeignSection, unit: str) -> ForeignSection:
    if (given := node.get("units", unit)) != unit:
        raise node.error(f"expected {unit}, not {given!r}", "units")
    return node


def _figure(owner: ForeignSection, key: str, unit: str, field: str = "default") -> float:
    return _in(owner.node(key), unit).number(field, above=0)


def _references(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        yield from [str(value["$ref"] or "")] if "$ref" in value else _references(list(value.values()))
    elif isinstance(value, list):
        for item in value:
            yield from _references(item)


def _holds_data(top: ForeignSection, dotted: str) -> bool:
    """Whether an entry gives a number, and does not only describe one."""

    def holds(key: str, value: Any) -> bool:
        if isinstance(value, dict | list):
            items = value.items() if isinstance(value, dict) else (("", item) for item in value)
            return any(holds(*item) for item in items)
        return key not in _SCHEMA and isinstance(value, int | float)

    value: Any = top.values
    for key in dotted.split("."):
        value = value.get(key, 0) if isinstance(value, dict) else value
    return holds(dotted.rpartition(".")[2], value)
