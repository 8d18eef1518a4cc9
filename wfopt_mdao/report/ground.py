"""What lies under the turbines on a map: terrain or depth, cable zones and candidate points."""

from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike
from shapely import MultiPolygon, Polygon

from wfopt_mdao.geometry.terrain import surface_of
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.report.style import ACCENT, BORDER

_CELLS = 160  # along each side of the picture of a terrain


def add_area(axes: Axes, area: Polygon | MultiPolygon, **style: Any) -> PathPatch:
    """Draw polygons as one path, so that thousands of holes draw as fast as one. The view stays as it is."""
    # Matplotlib leaves a hole open only if it winds against its shell.
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    points, sizes = shapely.get_coordinates(rings), shapely.get_num_coordinates(rings)
    ends = np.cumsum(sizes)
    codes = np.full(len(points), Path.LINETO)
    codes[ends - sizes], codes[ends - 1] = Path.MOVETO, Path.CLOSEPOLY
    width = float(np.clip(9 / len(rings) ** 0.5, 0.15, 0.9))  # thick outlines would blot out small zones
    patch = PathPatch(Path(points, codes), lw=width, **style)
    patch.set_rasterized(len(points) > 5000)  # in an SVG or a PDF, where each vertex takes room
    axes.add_artist(patch)  # add_patch would walk every segment in Python to find the limits
    return patch


def plot_terrain(axes: Axes, terrain: Terrain, legal: PathPatch | None = None) -> AxesImage:
    """Colour the ground around what the axes hold by its elevation, or by its depth if all is under water.

    With `legal`, the patch of `plot_site`, ground outside it is pale. Returns the image, for a colour bar.
    """
    box = axes.dataLim.frozen() if np.isfinite(axes.dataLim.extents).all() else None
    corners = np.reshape(terrain.extent.bounds, (2, 2))
    if box is not None:
        margin = max(0.3 * max(box.size), 2 * terrain.spacing)
        corners = np.clip(box.padded(margin).get_points(), *corners)
    x, y = np.meshgrid(*(low + (high - low) * (np.arange(_CELLS) + 0.5) / _CELLS for low, high in corners.T))
    surface = surface_of(terrain)
    values = np.where(surface.covers(x, y), surface.evaluate(x, y)[0], np.nan)
    sign, label, name = (-1, "Depth (m)", "GnBu") if terrain.is_submerged else (1, "Elevation (m)", "YlOrBr")
    colours = ListedColormap(colormaps[name](np.linspace(0.08, 0.6, 24)))  # light enough for what is on it
    shown: dict[str, Any] = {"origin": "lower", "cmap": colours, "interpolation": "bilinear", "zorder": 0.2}
    # Not `imshow`, which would set the view to the image.
    image = AxesImage(axes, extent=tuple(corners.T.ravel()), **shown)
    if legal is not None:  # a pale copy of all the ground lies under the part that is clipped to the site
        pale = AxesImage(axes, extent=image.get_extent(), alpha=0.3, **shown)
        layers = [(pale, axes.patch), (image, legal)]
    else:
        layers = [(image, axes.patch)]
    for layer, outline in layers:
        layer.set(data=sign * values, label=label)
        layer.set_clip_path(outline)
        layer.set_rasterized(bool(legal and legal.get_rasterized()))  # else an SVG keeps the whole outline
        axes.add_image(layer)
        layer.autoscale()
    if legal is not None:
        legal.set_facecolor("none")
    return image


def plot_cable_zones(axes: Axes, zones: Polygon | MultiPolygon) -> PathPatch:
    """Hatch the ground that cables may not enter."""
    return add_area(
        axes, zones, fc="none", ec=ACCENT, hatch="////", alpha=0.6, label="Closed to cables", zorder=0.7
    )


def plot_candidates(axes: Axes, points: ArrayLike) -> PathCollection:
    """Dot the points (M, 2) among which turbines are chosen."""
    x, y = np.transpose(points)
    size = float(np.clip(3000 / len(x), 0.3, 6))
    return axes.scatter(x, y, s=size, c=BORDER, lw=0, label="Candidate", zorder=0.8, rasterized=len(x) > 1000)
