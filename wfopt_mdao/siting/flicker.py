"""Shadow flicker in the astronomical worst case: the sun always shines, and every rotor turns and faces it.

The sun is a point, without refraction. A receptor is a point that sees all round, and no hill or tree hides
the sun. On each day the sun is behind a rotor's disc for one stretch of hour angles, whose ends are solved
for. So there is no step in time, and the result has a slope. Where two turbines shade a receptor at once, the
time counts once.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import Value, symbol
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.siting import Receptors
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.siting.places import Hubs, Reading, receptor_places

_OFFSETS = ("east", "north", "up")
_MINUTES = 720 / np.pi  # in a radian of hour angle
_SOFTNESS = 0.3  # of the squared half stretch; about as much as it changes in a few days
_WIDENED = 1.1  # radii, within which the smooth form has any shadow
_SAMPLED_DAYS = 24


def declinations() -> Array:
    """The sun's on each day of a year, in rad, by Spencer's series (Search 2, 172, 1971)."""
    angle = 2 * np.pi * np.arange(365) / 365
    terms = ((-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148))
    return 0.006918 + np.sum(
        [a * np.cos(k * angle) + b * np.sin(k * angle) for k, (a, b) in enumerate(terms, 1)], axis=0
    )


def _soft_root(t: Value) -> Value:
    """√t, with its steep start replaced by a cubic of the same area."""
    length = 6 - 20**0.5
    part = np.clip((t - 1) / length + 1, 0.0, 1.0)
    return np.where(t > 1, np.sqrt(np.maximum(t, 1.0)), part**2 * (3 - 2 * part + length / 2 * (part - 1)))


@lru_cache(maxsize=8)
def _stretch(latitude: float, convergence: float, smooth: bool) -> Elementwise:
    """The hour angles at which a shadow has its `start` and its `end`, from the hub's offset on the map."""
    x, y, up, radius, sine = map(symbol, (*_OFFSETS, "radius", "sine"))  # the sine of the declination
    dusk: Value = symbol("dusk")  # the hour angle at which the sun gets too low
    cosine, pole, turn = np.sqrt(1 - sine**2), np.radians(latitude), np.radians(convergence)
    east, north = x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)

    def miss(hour: Value) -> Value:
        """The squared distance in radii from the hub to where the sun's ray meets the rotor, less 1."""
        to_east, noon = -cosine * np.sin(hour), cosine * np.cos(hour)
        to_north = sine * np.cos(pole) - noon * np.sin(pole)
        to_zenith = sine * np.sin(pole) + noon * np.cos(pole)
        level = to_east**2 + to_north**2 + 1e-9
        above = (east * to_east + north * to_north) * to_zenith / level - up
        return ((east * to_north - north * to_east) ** 2 / level + above**2) / radius**2 - 1

    south = up * np.cos(pole) - north * np.sin(pole)
    aside = np.sqrt(south**2 + east**2) + 1e-9
    middle = 2 * np.arctan(-east / (aside + south))  # the hub's own hour angle
    reach = step = np.minimum(radius / aside, 0.7)
    for _ in range(2):  # the miss is nearly a parabola, and the second is laid through the first one's roots
        before, at, after = miss(middle - step), miss(middle), miss(middle + step)
        bend = np.maximum((before + after - 2 * at) / (2 * step**2), 0.2 / reach**2)
        shift = np.clip((before - after) / (4 * step * bend), -reach, reach)
        middle, square = middle + shift, shift**2 - at / bend
        step = np.sqrt(np.maximum(square, 0.0) + (0.1 * reach) ** 2)
    soft = _SOFTNESS * reach**2
    half = np.sqrt(soft) * _soft_root(square / soft) if smooth else np.sqrt(np.maximum(square, 0.0))
    return Elementwise({"start": np.maximum(middle - half, -dusk), "end": np.minimum(middle + half, dusk)})


class _Shadows(NamedTuple):
    """One entry for each turbine that shades a receptor on a day."""

    receptor: np.ndarray
    turbine: np.ndarray
    day: np.ndarray
    start: Array
    end: Array
    given: dict[str, Array]


class FlickerModel:
    """At the case's receptors, or at others."""

    def __init__(self, case: Case, receptors: Receptors | None = None) -> None:
        receptors = receptors or case.receptors
        if not (rules := case.flicker) or rules.latitude is None or not receptors:
            raise InputError("the case has no flicker section")
        self._case, self._rules, self._latitude = case, rules, rules.latitude
        self._places = receptor_places(case, receptors, receptors.each("height", rules.height))
        self._days = np.sort(declinations())
        # In hours a year and minutes a day. NaN where there is none.
        self.limits = (
            receptors.each("flicker_limit", rules.hours_per_year),
            receptors.each("", rules.minutes_per_day),
        )

    def durations(
        self, points: Array, heights: Array | None = None, slopes: bool = False, smooth: bool = False
    ) -> tuple[Reading, Reading]:
        """The hours in a year, and the minutes on the worst day.

        The exact figures rise as a square root wherever one more day gets a shadow. The `smooth` ones do not.
        """
        hubs, fleet, days = Hubs.of_fleet(self._case, points, heights), self._case.fleet, self._days.size
        found = self._shadows(hubs, fleet.diameters / 2 * fleet.running, self._days, smooth)
        # Each receptor's days are laid end to end, so that one pass merges the stretches that overlap.
        group = found.receptor * days + found.day
        order = np.argsort(10.0 * group + found.start)
        start, end = found.start[order], found.end[order]
        latest = np.maximum.accumulate(10.0 * group[order] + end)
        opens = 10.0 * group[order] + start > np.r_[-np.inf, latest[:-1]]
        leader = np.maximum.accumulate(np.arange(end.size) * (10.0 * group[order] + end == latest))
        seeds = {"start": np.zeros(end.size), "end": np.zeros(end.size)}
        seeds["start"][order[opens]], seeds["end"][order[leader[np.roll(opens, -1)]]] = -_MINUTES, _MINUTES
        lasting = seeds["start"] * found.start + seeds["end"] * found.end
        daily = np.bincount(group, lasting, len(self._places) * days).reshape(-1, days).astype(float)
        hours, minutes = daily.sum(axis=1) / 60, daily.max(axis=1)
        if not slopes:
            return Reading(hours), Reading(minutes)
        by_place = (
            self._formula(smooth).adjoint(found.given, seeds, _OFFSETS)
            if end.size
            else dict.fromkeys(_OFFSETS, end)
        )
        pair, size = found.receptor * len(hubs.places) + found.turbine, len(self._places) * len(hubs.places)

        def summed(weights: Array | float) -> Array:
            sums = [np.bincount(pair, weights * each, size) for each in by_place.values()]
            return hubs.chained(np.reshape(sums, (3, len(self._places), -1)), len(points))

        return Reading(hours, summed(1 / 60)), Reading(
            minutes, summed(found.day == daily.argmax(axis=1)[found.receptor])
        )

    def shares(self, points: Array, of_fixed: bool = False) -> tuple[Array, Array]:
        """For a typical turbine on each point: the hours (points, R), and some days' minutes (points, R, D).

        With `of_fixed`, the `points` are the fixed turbines'.
        """
        fleet, count = self._case.fleet, self._case.count
        sizes = fleet.hub_heights, fleet.diameters / 2 * fleet.running
        height, radius = (each[count:] if of_fixed else each[:count].mean() for each in sizes)
        days, step = np.linspace(self._days[0], self._days[-1], _SAMPLED_DAYS, retstep=True)
        weights = np.sum(np.maximum(1 - np.abs(self._days - days[:, None]) / step, 0), axis=1)
        found = self._shadows(
            Hubs.at(self._case, points, height), np.broadcast_to(radius, len(points)), days, True
        )
        minutes = np.zeros((len(points), len(self._places), days.size), np.float32)
        minutes[found.turbine, found.receptor, found.day] = _MINUTES * (found.end - found.start)
        return minutes @ weights / 60, minutes[..., np.r_[0 : days.size - 1 : 3, -1]].astype(float)

    def _formula(self, smooth: bool) -> Elementwise:
        return _stretch(self._latitude, self._rules.convergence, smooth)

    def _shadows(self, hubs: Hubs, radii: Array, days: Array, smooth: bool) -> _Shadows:
        """`days` are declinations, rising. Only those on which the sun passes near a hub are solved."""
        rules, offsets = self._rules, hubs.offsets(self._places)
        pole, turn, lowest = np.radians([self._latitude, rules.convergence, rules.min_elevation])
        level = np.hypot(*offsets[:2])
        distance = np.hypot(level, offsets[2]) + 1e-9
        spread = np.arcsin(np.minimum(_WIDENED * radii / distance, 0.95))
        north = offsets[1] * np.cos(turn) - offsets[0] * np.sin(turn)
        # The hub's declination.
        own = np.arcsin((north * np.cos(pole) + offsets[2] * np.sin(pole)) / distance)
        is_seen = (np.arcsin(offsets[2] / distance) + spread > lowest) & (
            level <= (rules.max_distance or np.inf)
        )
        first, last = np.searchsorted(days, [own - spread, own + spread])
        counts = ((last - first) * is_seen).ravel()
        pair = np.arange(counts.size).repeat(counts)
        day = first.ravel()[pair] + np.arange(pair.size) - (counts.cumsum() - counts)[pair]
        receptor, turbine = np.divmod(pair, radii.size)
        dusk = (np.sin(lowest) - np.sin(pole) * np.sin(days)) / (np.cos(pole) * np.cos(days))
        given = dict(zip(_OFFSETS, offsets[:, receptor, turbine], strict=True)) | {"radius": radii[turbine]}
        given |= {
            "sine": np.sin(days)[day],
            "dusk": np.where(dusk < -1, 4.9, np.arccos(dusk.clip(-1, 1)))[day],
        }
        start, end = self._formula(smooth)(given).values() if pair.size else np.empty((2, 0))
        kept = end > start
        given = {name: values[kept] for name, values in given.items()}
        return _Shadows(receptor[kept], turbine[kept], day[kept], start[kept], end[kept], given)
