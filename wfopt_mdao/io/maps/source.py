"""One layer of a GIS file of any kind, with the keys that select from it."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from wfopt_mdao.io.maps.coordinates import crs_name
from wfopt_mdao.io.maps.corner_tables import read_corners, refuse_nested
from wfopt_mdao.io.maps.features import Feature, Layer, comparable
from wfopt_mdao.io.maps.geojson import read_geojson
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.reader import is_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.validation import InputError, number, one_of

SOURCE_KEYS = ("file", "layer", "filter", "crs")
SUFFIXES = (".geojson", ".json", ".shp", ".gpkg", ".kml", ".kmz", ".zip")
_TABLES = (".csv", ".tsv", ".txt")
_FOREIGN = (".dbf", ".shx", ".prj", ".vrt", ".gml", ".dxf", ".dwg", ".tab", ".fgb", ".sqlite")


@dataclass(frozen=True)
class Source:
    """A file, and what to take from it."""

    path: Path
    layer: str | None = None
    filter: dict[str, Any] = field(default_factory=dict)
    crs: str | None = None  # overrides the file's own

    @classmethod
    def of(cls, section: Section) -> "Source":
        wanted = section.section("filter").with_text_keys()
        for key, value in wanted.values.items():
            if isinstance(value, dict):
                limits = wanted.section(key, ("min", "max"))
                with limits.located():
                    for name, limit in limits.values.items():
                        number(name, limit)
        layer = str(section["layer"]) if "layer" in section else None
        return cls(section.file("file"), layer, wanted.values, read_crs(section))

    @property
    def title(self) -> str:
        return self.path.name + (f", layer {self.layer}" if self.layer else "")

    def read(self, notes: list[str]) -> Layer:
        """The features that pass the filter and have a geometry."""
        layer = self._whole(notes)
        with located(self.path):
            features = layer.features
            for name, wanted in self.filter.items():
                features = _filtered(features, name, wanted)
        if self._is_table:
            refuse_nested(self.path, features)
        if bare := [feature.place for feature in features if not feature.parts]:
            notes.append(f"{self.title}: left out, for want of a geometry: {listed(bare)}")
        if len(bare) == len(features):
            raise FileError(self.path, self.layer or "", "has no points, lines or polygons")
        with located(self.path, "crs"):
            crs = self.crs or (layer.crs and crs_name(layer.crs))
        return replace(layer, features=[feature for feature in features if feature.parts], crs=crs)

    @property
    def _is_table(self) -> bool:
        return is_table(self.path) or self.path.suffix.lower() in _TABLES

    def _whole(self, notes: list[str]) -> Layer:
        suffix = self.path.suffix.lower()
        if suffix in (".shp", ".gpkg"):
            from wfopt_mdao.io.maps.gdal_layers import read_gdal_layer

            return read_gdal_layer(self.path, self.layer, notes)
        if suffix == ".zip":
            from wfopt_mdao.io.maps.gdal_layers import read_zipped_shapefile

            return read_zipped_shapefile(self.path, self.layer, notes)
        if suffix in (".kml", ".kmz"):
            from wfopt_mdao.io.maps.kml import read_kml

            return read_kml(self.path, self.layer, notes)
        if suffix in _FOREIGN:
            known = ", ".join((*SUFFIXES, ".csv", ".xlsx"))
            raise FileError(self.path, cause=f"is not read as a layer; give one of {known}")
        if self.layer is not None:
            kind = "a table" if self._is_table else "GeoJSON"
            raise FileError(self.path, cause=f"{kind} has no layers; choose its features with `filter`")
        if self._is_table:
            return read_corners(self.path, notes)
        return read_geojson(self.path, notes)


def read_crs(section: Section) -> str | None:
    with section.located("crs"):
        return crs_name(section["crs"]) if "crs" in section else None


def listed(names: list[str], most: int = 3) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _filtered(features: list[Feature], name: str, wanted: Any) -> list[Feature]:
    """Those whose property is `wanted`, or one of that list, or within its `min` and `max`."""
    known = dict.fromkeys(key.strip().lower() for feature in features for key in feature.properties)
    key = one_of("property", name.strip().lower(), known)
    values = [comparable(feature.get(key)) for feature in features]
    if isinstance(wanted, dict):
        low, high = wanted.get("min", -math.inf), wanted.get("max", math.inf)
        for feature, value in zip(features, values, strict=True):
            if isinstance(value, str) and feature.get(key) is not None:
                raise InputError(f"{feature.place} has {name} {value!r}, but min and max need a number")
        passes = [isinstance(value, float) and low <= value <= high for value in values]
    else:
        choices = {comparable(each) for each in (wanted if isinstance(wanted, list) else [wanted])}
        passes = [value in choices for value in values]
    if not any(passes):
        found = listed([str(feature.get(key)) for feature in features], 8)
        raise InputError(f"no feature has {name} {wanted!r}; there is {found}")
    return [feature for feature, passed in zip(features, passes, strict=True) if passed]
