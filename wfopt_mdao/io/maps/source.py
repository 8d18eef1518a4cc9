"""One layer of a GIS file of any kind, with the keys that select from it."""

from dataclasses import dataclass, replace
from typing import Self

from wfopt_mdao.io.maps.coordinates import crs_name
from wfopt_mdao.io.maps.corner_tables import read_corners, refuse_nested
from wfopt_mdao.io.maps.features import Feature, Layer
from wfopt_mdao.io.maps.geojson import read_geojson
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.filters import Sieve, listed
from wfopt_mdao.io.tables.reader import TABLE_KEYS, TableFile, is_table
from wfopt_mdao.io.text import FileError, located, suffix_of
from wfopt_mdao.plant.validation import one_of

SOURCE_KEYS = ("file", "layer", *TABLE_KEYS, "crs")
SUFFIXES = (".geojson", ".json", ".shp", ".gpkg", ".kml", ".kmz", ".zip")
_TABLES = (".csv", ".tsv", ".txt", ".dat")
_FOREIGN = (".dbf", ".shx", ".prj", ".vrt", ".gml", ".dxf", ".dwg", ".tab", ".fgb", ".sqlite")


@dataclass(frozen=True)
class Source(TableFile):
    """A file, and what to take from it."""

    layer: str | None = None
    crs: str | None = None  # overrides the file's own

    @classmethod
    def of(cls, section: Section, key: str = "file") -> Self:
        if key != "file" and isinstance(section[key], dict):
            return cls.of(section.section(key, SOURCE_KEYS))
        layer = str(section["layer"]) if "layer" in section and key == "file" else None
        return replace(super().of(section, key), layer=layer, crs=read_crs(section))

    @property
    def title(self) -> str:
        return self.path.name + (f", layer {self.layer}" if self.layer else "")

    def read(self, notes: list[str]) -> Layer:
        """The features that pass the filter and have a geometry."""
        layer = self._whole(notes)
        with located(self.path):
            features = layer.features
            for name in self._polygon_keys if self._is_table else self.filter:
                features = _filtered(features, Sieve(name, self.filter[name]), name)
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
        return is_table(self.path) or suffix_of(self.path) in _TABLES

    @property
    def _polygon_keys(self) -> list[str]:
        """Those of the filter that pick a table's polygons. The others pick its rows."""
        return [name for name in self.filter if name.strip().lower() in ("name", "role")]

    def _whole(self, notes: list[str]) -> Layer:
        suffix = suffix_of(self.path)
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
            rows = {name: wanted for name, wanted in self.filter.items() if name not in self._polygon_keys}
            return read_corners(replace(self, filter=rows), notes)
        return read_geojson(self.path, notes)


def read_crs(section: Section) -> str | None:
    with section.located("crs"):
        return crs_name(section["crs"]) if "crs" in section else None


def _filtered(features: list[Feature], sieve: Sieve, name: str) -> list[Feature]:
    known = dict.fromkeys(key.strip().lower() for feature in features for key in feature.properties)
    key = one_of("property", name.strip().lower(), known)
    kept = [feature for feature in features if sieve.passes(feature.get(key), feature.place)]
    sieve.require_any("feature")
    return kept
