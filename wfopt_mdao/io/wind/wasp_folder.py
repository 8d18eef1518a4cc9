"""A folder of Surfer grids, as WAsP exports a resource grid: one for each sector, height and quantity."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.io.terrain.rasters import Raster, read_binary_raster, read_text_raster
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.resource_grid import CLIMATE, ResourceGrid

_NAME = re.compile(r"(?i).*sector[ _]*(\d+|all)[ _]+height[ _]*(\d+\.?\d*) ?m[ _]+(.+)")
_MOST_TURNING = 45.0  # degrees; a linear flow model gives up to 180 where its wind comes to a stop
_QUANTITIES = {
    "sectorfrequency": "frequency",
    "weibulla": "weibull_a",
    "weibullk": "weibull_k",
    "orographicspeed": "speedup",
    "turbulenceintensity": "turbulence_intensity",
    "flowinclination": "inflow",
    "orographicturn": "turning",
}


def read_wasp_folder(folder: Path, notes: list[str]) -> tuple[ResourceGrid, Path | None]:
    """The grid, and the file of the ground's elevation if there is one. Sector 1 is centred on north."""
    files: dict[str, dict[tuple[float, int], Path]] = {}
    elevation = None
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() == ".grd" and (parts := _NAME.fullmatch(path.stem)):
            quantity = re.sub("[^a-z]", "", parts[3].lower())
            elevation = path if quantity == "elevation" else elevation
            if parts[1].isdigit() and quantity in _QUANTITIES:
                found = files.setdefault(_QUANTITIES[quantity], {})
                if (other := found.setdefault((float(parts[2]), int(parts[1])), path)) != path:
                    raise FileError(folder, cause=f"{other.name!r} and {path.name!r} hold the same; keep one")
    if files.keys() & {*CLIMATE}:
        files.pop("speedup", None)
    if not files.keys() & {*CLIMATE, "speedup"}:
        raise FileError(
            folder, cause="has no grids with names such as 'Site Sector 1 Height 80m Weibull-A.grd'"
        )
    heights, numbers = ({key[axis] for each in files.values() for key in each} for axis in range(2))
    levels, sectors = sorted(heights), range(1, int(max(numbers)) + 1)
    if len(sectors) not in (1, 4, 6, 8, 12, 16, 18, 24, 36, 72):
        raise FileError(
            folder, cause=f"its last sector is number {len(sectors)}; are the later ones missing?"
        )
    first, fields = _raster(next(iter(next(iter(files.values())).values())), notes), dict[str, Any]()
    for name, paths in files.items():
        fields[name] = np.empty((*first[2].shape, len(levels), len(sectors)))
        for level, sector in np.ndindex(len(levels), len(sectors)):
            if (levels[level], sector + 1) not in paths:
                raise FileError(
                    folder, cause=f"lacks the {name} of sector {sector + 1} at {levels[level]:g} m"
                )
            x, y, values = _raster(path := paths[levels[level], sector + 1], notes)
            if values.shape != first[2].shape or not np.allclose(
                np.r_[x, y], np.r_[first[:2]], rtol=0, atol=0.5
            ):
                raise FileError(path, cause="covers other ground than the folder's other grids")
            fields[name][..., level, sector] = values
    if np.nanmedian(fields.get("turbulence_intensity", 0.0)) > 1:  # WAsP writes percent
        fields["turbulence_intensity"] /= 100
    if count := np.count_nonzero(np.abs(fields.get("turning", 0.0)) > _MOST_TURNING):
        fields["turning"] = fields["turning"].clip(-_MOST_TURNING, _MOST_TURNING)
        notes.append(
            f"{folder.name}: the turning is over {_MOST_TURNING:g}° in {count:,} of its values, as where the "
            "flow separates behind a steep hill; they are taken as that limit"
        )
    with located(folder):
        directions = rose.equal_directions(len(sectors))
        return ResourceGrid(first[0], first[1], directions, heights=np.array(levels), **fields), elevation


def _raster(path: Path, notes: list[str]) -> Raster:
    if (found := read_binary_raster(path) or read_text_raster(path, read_text(path, notes))) is None:
        raise FileError(path, cause="is no Surfer grid")
    return found
