"""Published elevations in GeoTIFF or netCDF. They name their system, and reach far beyond a site."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from wfopt_mdao.arrays import Array
from wfopt_mdao.extras import require
from wfopt_mdao.io import limits
from wfopt_mdao.io.maps.coordinates import WGS84, crs_name, transform
from wfopt_mdao.io.netcdf import open_netcdf, values_of
from wfopt_mdao.io.tables.columns import LATITUDE, LONGITUDE, X, Y
from wfopt_mdao.io.tables.units import LENGTH, factor_of
from wfopt_mdao.io.terrain.rasters import Raster
from wfopt_mdao.io.text import located, read_bytes
from wfopt_mdao.plant.validation import InputError

_NAMES = ("elevation", "z", "depth", "band1", "topo", "altitude", "height", "bathymetry")
_MARGIN = 5e3  # m around the case; maps of the flow reach beyond its turbines
_MOST_NODES = 2_000  # along each side of a grid that is resampled


@dataclass(frozen=True)
class Survey:
    x: Array
    y: Array
    values: Array  # (y, x), with NaN for none
    crs: str | None
    is_depth: bool = False

    def placed(self, target: str | None, bounds: Array | None, notes: list[str]) -> Raster:
        """The part around `bounds` (2, 2), as a grid of about the same step in the `target` system."""
        if bounds is None or self.crs is None or target is None:
            return self.x, self.y, self.values
        source, box = self.crs, bounds + np.array([[-_MARGIN], [_MARGIN]])
        if source == target:
            columns, rows = (_around(axis, *box[:, k]) for k, axis in enumerate((self.x, self.y)))
            return self.x[columns], self.y[rows], self.values[np.ix_(rows, columns)]
        middle = transform(bounds.mean(axis=0, keepdims=True), target, source, notes)
        cell = transform(middle + np.diag([self.x[1] - self.x[0], self.y[1] - self.y[0]]), source, target, [])
        step = max(
            np.linalg.norm(cell - bounds.mean(axis=0), axis=1).min(), np.ptp(box, axis=0).max() / _MOST_NODES
        )
        x, y = (np.arange(low - step, high + 2 * step, step) for low, high in box.T)
        nodes = transform(np.column_stack([each.ravel() for each in np.meshgrid(x, y)]), target, source, [])
        if source == WGS84 and self.x.max() > 180:
            nodes[:, 0] %= 360
        look_up = RegularGridInterpolator((self.y, self.x), self.values, bounds_error=False)
        if np.isnan(values := look_up(nodes[:, ::-1])).all():
            raise InputError(
                "it has no data near the site; is it the right tile, and is the site's crs right?"
            )
        return x, y, values.reshape(y.size, x.size)


def _around(axis: Array, low: float, high: float) -> np.ndarray:
    reach = 2 * abs(axis[1] - axis[0])
    near = np.flatnonzero((low - reach <= axis) & (axis <= high + reach))
    return near if near.size > 1 else np.arange(axis.size)  # a miss is refused later, with its distance


def read_geotiff(path: Path) -> Survey:
    with located(path), warnings.catch_warnings(action="ignore"):  # of a file with no place, refused below
        rasterio = require("rasterio", "gis")
        try:
            # From memory and by one driver, so that the file can name no other.
            with rasterio.MemoryFile(read_bytes(path)) as memory, memory.open(driver="GTiff") as file:
                limits.UNPACKED_BYTES.check(4.0 * file.width * file.height)
                place = file.transform
                if place.is_identity or place.b or place.d or file.count != 1 or min(file.shape) < 2:
                    raise InputError("is no GeoTIFF of one band, with its rows along x")
                values = (
                    file.read(1, masked=True).astype(float).filled(np.nan) * file.scales[0] + file.offsets[0]
                )
                x = place.c + place.a * (np.arange(file.width) + 0.5)
                y = place.f + place.e * (np.arange(file.height) + 0.5)
                return Survey(
                    x, y, values * _metres(file.units[0]), crs_name(file.crs.to_wkt()) if file.crs else None
                )
        except rasterio.errors.RasterioError as error:
            raise InputError(f"is a damaged GeoTIFF: {error}") from None


def read_netcdf_grid(path: Path, name: str | None) -> Survey:
    """The variable of that `name`, or else the one that is a grid of elevations or depths."""
    with open_netcdf(path) as file:
        grids = {key: each for key, each in file.variables.items() if sum(n > 1 for n in each.shape) == 2}
        chosen = [
            key
            for key in grids
            if key == name or (name is None and (key.lower() in _NAMES or len(grids) == 1))
        ]
        if len(chosen) != 1:
            example = next(iter(grids), "NAME")
            raise InputError(
                f"its grids are {', '.join(grids) or 'none'}; name one beside the file, as in columns: "
                f"{{elevation: {example}}}"
            )
        variable = grids[chosen[0]]
        dims = [dim for dim, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1]
        east, north = (_axis(file, dims, *columns) for columns in ((LONGITUDE, X), (LATITUDE, Y)))
        values = values_of(variable).squeeze() * _metres(getattr(variable, "units", ""))
        on_globe = LONGITUDE.unit_in(east.name) is not None or "degree" in getattr(east, "units", "")
        x, y = (
            values_of(each) * (1 if on_globe else _metres(getattr(each, "units", "")))
            for each in (east, north)
        )
        mapping = getattr(file.variables.get(getattr(variable, "grid_mapping", "")), "__dict__", {})
        wkt = mapping.get("crs_wkt") or mapping.get("spatial_ref")
        direction = str(getattr(variable, "positive", "down" if "depth" in chosen[0].lower() else "up"))
        crs = WGS84 if on_globe else crs_name(wkt) if wkt else None
        return Survey(x, y, values if dims[0] == north.name else values.T, crs, direction == "down")


def _axis(file: Any, dims: list[str], *columns: Any) -> Any:
    for dim in dims:
        if dim in file.variables and any(column.unit_in(dim) is not None for column in columns):
            return file[dim]
    raise InputError(
        f"its grid lies along {' and '.join(dims)}, where x and y, or longitude and latitude, are needed"
    )


def _metres(unit: str | None) -> float:
    if (factor := factor_of(unit or "", LENGTH | {"foot": LENGTH["ft"]})) is None:
        raise InputError(f"its unit is {unit!r}, where m or ft is needed")
    return factor
