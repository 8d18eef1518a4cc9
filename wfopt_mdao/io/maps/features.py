"""What every kind of GIS file is read into."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray


@dataclass(frozen=True)
class Feature:
    place: str  # for messages
    properties: dict[str, Any]  # None for an empty one
    parts: list[shapely.Geometry]  # points, lines and polygons, in the file's own coordinates

    def get(self, name: str) -> Any:
        """A property, whatever the case of its name. None where it is absent or empty."""
        for key, value in self.properties.items():
            if value is not None and str(value).strip() and key.strip().lower() == name:
                return value
        return None


@dataclass(frozen=True)
class Layer:
    features: list[Feature]
    crs: str | None  # as the file names it
    wound: bool = False  # whether the format wants outer rings counter-clockwise


def simple_parts(geometry: shapely.Geometry | None) -> list[shapely.Geometry]:
    """The points, lines and polygons in any geometry."""
    if geometry is None or geometry.is_empty:
        return []
    if not hasattr(geometry, "geoms"):
        return [geometry]
    return [part for each in geometry.geoms for part in simple_parts(each)]


def geometries(parts: list[shapely.Geometry]) -> NDArray[np.object_]:
    return np.array(parts, dtype=object)
