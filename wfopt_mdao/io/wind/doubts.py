"""Notes on a wind that can be read, but may not be what its user meant."""

from collections.abc import Collection, Iterator

import numpy as np

from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.plant.climate.rose import speed_edges
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.wind import WindResource

_WINDIEST = 16  # m/s; above the yearly mean of any site, and below most such means in km/h
_WIDEST_BIN = 5  # m/s; a power curve bends too much within a wider one


def height_notes(
    data: WindData, wind: WindResource, asked: float | None, hubs: Collection[float]
) -> Iterator[str]:
    """`asked` is the key `height`."""
    name, own = data.path.name, data.options.get("height")
    if asked and data.measured_at and abs(asked - data.measured_at) > 1:
        yield f"{name}: its speeds hold at {data.measured_at:g} m, the nearest that it has to wind.height"
    if asked and own and abs(asked - own) > 1:
        yield f"wind.height takes the place of the {own:g} m in {name}"
    elif wind.height and not wind.shear and np.ptp([wind.height, *hubs]) > 1:
        yield f"{name}: the speeds at {wind.height:g} m are used at every hub; set wind.shear"


def mean_speed_notes(data: WindData, wind: WindResource) -> Iterator[str]:
    if data.kind == "sectors":  # whose conditions end at cut-out
        # Γ(1 + 1/k), for any usual k.
        mean = 0.89 * float(np.average(data.columns[2], weights=data.columns[1]))
    else:  # a few conditions are no climate
        mean = float(wind.speed @ wind.probability) if len(wind) > 50 else 0
    if mean > _WINDIEST:
        yield f"{data.path.name}: the mean speed is {mean:.1f} m/s; if in another unit, name it or convert it"


def speeds_notes(section: Section, types: Collection[Turbine]) -> Iterator[str]:
    if "speeds" not in section:
        return
    speeds = np.unique(section["speeds"]).astype(float)
    low, high = speed_edges(speeds)[[0, -1]]
    first, last = min(each.cut_in for each in types), max(each.cut_out for each in types)
    if low > first + 1.5 or high < last - 1.5:
        yield (
            f"wind.speeds leaves out all wind below {low:g} and above {high:g} m/s, "
            f"though the turbines run from {first:g} to {last:g}"
        )
    if (gaps := np.diff(speeds)).max(initial=0) > _WIDEST_BIN:
        yield (
            f"wind.speeds lists each bin, not a range, and has none between {speeds[gaps.argmax()]:g} and "
            f"{speeds[gaps.argmax() + 1]:g} m/s, so the AEP is far off; "
            f"leave the key out for every whole speed"
        )


def fit_notes(series: WindResource, fit: WindResource, types: Collection[Turbine]) -> Iterator[str]:
    """How much a Weibull fit changes the energy of a lone turbine, of the type that it changes most."""
    powers = ([each.power_curve(wind.speed) @ wind.probability for wind in (series, fit)] for each in types)
    if changes := [fitted / measured - 1 for measured, fitted in powers if measured]:
        yield (
            f"the Weibull fit changes a lone turbine's energy by {100 * max(changes, key=abs):+.1f} % from "
            f"the series"
        )
