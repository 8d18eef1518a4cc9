"""The flow picture: a horizontal plane of wind speed or turbulence, and the rotors in it."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.field import flow_at
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.fleet import Fleet
from wfopt_mdao.plant.validation import InputError, finite_vector, number, one_of, whole_number
from wfopt_mdao.report.style import ACCENT, INK, round_ticks

_QUANTITIES = {"speed": ("Wind speed (m/s)", "Blues_r"), "turbulence": ("Turbulence intensity", "Oranges")}
_MARGIN, _DOWNWIND = 3, 10  # diameters shown around the turbines, and further downwind


def plot_flow(
    axes: Axes,
    case: Case,
    direction: float,
    speed: float,
    *,
    height: float | None = None,
    yaw: ArrayLike | None = None,
    turbulence_intensity: float | None = None,
    quantity: str = "speed",
    bounds: tuple[float, float, float, float] | None = None,
    resolution: int = 700,
) -> AxesImage:
    """Draw `speed` or `turbulence` at a height (the mean hub's unless given), and each rotor at its yaw.

    `bounds` is (west, south, east, north) in m, and `resolution` the count of cells along the longer side.
    Returns the image, which `figure.colorbar` takes.
    """
    if case.layout is None:
        raise InputError("a flow map needs a layout, and the case gives only a count of turbines")
    label, colours = _QUANTITIES[one_of("quantity", quantity, _QUANTITIES)]
    fleet, angle = case.fleet, np.radians(number("direction", direction))
    angles = np.array(fleet.yaw)
    if yaw is not None:
        angles[: case.count] = finite_vector("yaw", yaw, case.count)
    corners = _around(fleet, angle) if bounds is None else finite_vector("bounds", bounds, 4).reshape(2, 2)
    points = _cells(corners, whole_number("resolution", resolution, least=2))
    if height is not None:
        points = np.dstack([points, np.full(points.shape[:2], number("height", height, above=0))])
    field = flow_at(
        case, points, direction, speed, yaw=angles[: case.count], turbulence_intensity=turbulence_intensity
    )
    extent: Any = corners.T.ravel()
    image = axes.imshow(getattr(field, quantity), origin="lower", extent=extent, cmap=colours, label=label)
    if quantity == "turbulence" and (waked := field.turbulence > 1.001 * np.nanmin(field.turbulence)).any():
        # Fits such as Crespo's grow without bound toward the rotor, and would take up the whole scale.
        image.set_clim(vmax=np.percentile(field.turbulence[waked], 98))
    _draw_rotors(axes, case, np.radians(angles) - angle)
    axes.set(xlabel="x, east (m)", ylabel="y, north (m)", xlim=extent[:2], ylim=extent[2:])
    axes.ticklabel_format(style="plain", useOffset=False)  # UTM coordinates as users know them
    axes.xaxis.set_major_locator(round_ticks(7))
    return image


def flow_figure(case: Case, direction: float, speed: float, **options: Any) -> Figure:
    """The picture that `wfopt flow` saves, from the options of `plot_flow`. It needs no backend."""
    figure = Figure(layout="compressed")
    axes = figure.add_subplot()
    image = plot_flow(axes, case, direction, speed, **options)
    west, east, south, north = image.get_extent()
    map_height = 7.8 * (north - south) / (east - west)  # inches; the title and the labels take 1.7 more
    figure.set_size_inches(10, float(np.clip(map_height + 1.7, 4, 10)))
    extend = "max" if options.get("quantity") == "turbulence" else "neither"
    figure.colorbar(image, label=str(image.get_label()), aspect=2.5 * figure.get_figheight(), extend=extend)
    height = options.get("height") or case.fleet.hub_heights[: case.count].mean()
    condition = f"Wind {condition_text(case, direction, speed)}; the plane {height:.4g} m up"
    axes.set_title(f"{textwrap.fill(case.name, 70)}\n{condition}", parse_math=False)
    if len(axes.collections) > 1:
        figure.legend(handles=list(axes.collections), loc="outside lower center", ncols=3, frameon=False)
    return figure


def condition_text(case: Case, direction: float, speed: float) -> str:
    """Under shear the speed holds at the wind's height, and a map at another height shows another."""
    where = f" at {case.wind.height:g} m" if case.wind.shear else ""
    return f"from {direction:g}°, {speed:g} m/s{where}"


def representative_condition(case: Case, schedule: Array | None = None) -> tuple[float, float, Array | None]:
    """The direction, speed and yaw angles of the one map that says most about a farm.

    That is where a `schedule` steers most, or else the direction that brings most energy, at its mean speed.
    """
    wind = case.wind
    if schedule is not None and (steering := np.abs(schedule).sum(axis=0) * wind.probability).any():
        most = steering.argmax()
        return float(wind.direction[most]), float(wind.speed[most]), schedule[:, most]
    binned = np.round(wind.direction / 10) % 36 * 10 if wind.is_series else wind.direction
    directions, row = np.unique(binned, return_inverse=True)
    # The tiny terms let a calm, in which nothing is produced, still have a direction and a speed.
    best = np.bincount(row, wind.probability * (case.turbine.power_curve(wind.speed) + 1e-9)).argmax()
    speed = np.average(wind.speed[row == best], weights=wind.probability[row == best] + 1e-300)
    return float(directions[best]), round(float(speed), 1), None


def _around(fleet: Fleet, angle: float) -> Array:
    """The south-west and north-east corners of a box that holds the turbines and their near wakes."""
    hubs, size = np.column_stack([fleet.x, fleet.y]), fleet.diameters.max()
    shown = np.vstack([hubs, hubs - _DOWNWIND * size * np.array([np.sin(angle), np.cos(angle)])])
    return np.array([shown.min(axis=0) - _MARGIN * size, shown.max(axis=0) + _MARGIN * size])


def _cells(corners: Array, resolution: int) -> Array:
    """The centres (rows, columns, 2) of near-square cells that fill a box."""
    sides = corners[1] - corners[0]
    if sides.min() <= 0:
        raise InputError("bounds must be (west, south, east, north), with an area between them")
    counts = np.ceil(resolution * sides / sides.max())
    x, y = (corners[0, k] + (np.arange(counts[k]) + 0.5) * sides[k] / counts[k] for k in range(2))
    return np.dstack(np.meshgrid(x, y))


def _draw_rotors(axes: Axes, case: Case, turn: Array) -> None:
    """`turn` is the angle of each rotor's plane, in radians counter-clockwise from east."""
    fleet = case.fleet
    hubs = np.column_stack([fleet.x, fleet.y])
    blade = fleet.diameters[:, None] / 2 * np.column_stack([np.cos(turn), np.sin(turn)])
    rotors, own = np.stack([hubs - blade, hubs + blade], axis=1), np.arange(len(hubs)) < case.count
    for label, colour, chosen in (
        ("Turbine", INK, fleet.running & own),
        ("Fixed", ACCENT, fleet.running & ~own),
        ("Switched off", "#a0a8b0", ~fleet.running),
    ):
        if chosen.any():
            lines = LineCollection(list(rotors[chosen]), colors=colour, linewidths=1.8, label=label)
            lines.set_path_effects([withStroke(linewidth=3, foreground="white")])
            axes.add_collection(lines)
