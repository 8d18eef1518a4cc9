"""The sound level at each receptor, downwind of every turbine at once, after ISO 9613-2:1996.

A turbine is a point at its hub. The level falls by divergence, by the air's absorption (ISO 9613-1:1993), and
by the ground's effect in the general method. Barriers, foliage, reflections and the long-term correction are
left out.
"""

from functools import lru_cache

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import Value, symbol
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.operation import regimes, timeless
from wfopt_mdao.plant.siting import NoiseRules, Receptors
from wfopt_mdao.plant.sound import BANDS
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.siting.places import Hubs, Reading, receptor_places

_OFFSETS = ("east", "north", "up")
_SILENCE = 1e-10  # -100 dB, where no turbine runs


def air_absorption(temperature: float, humidity: float) -> Array:
    """Of each band in dB/m, at sea level, from °C and %."""
    kelvin, squares = temperature + 273.15, (1000 * 10 ** (0.3 * np.arange(-4, 4))) ** 2  # the exact centres
    warmth, vapour = kelvin / 293.15, humidity * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261)
    oxygen = 24 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour)  # the frequencies of relaxation
    nitrogen = (9 + 280 * vapour * np.exp(-4.17 * (warmth ** (-1 / 3) - 1))) / np.sqrt(warmth)
    relaxation = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen + squares / oxygen)
    relaxation += 0.1068 * np.exp(-3352 / kelvin) / (nitrogen + squares / nitrogen)
    return 8.686 * squares * (1.84e-11 * np.sqrt(warmth) + relaxation / warmth**2.5)


def ground_effect(ground: float, distance: Value, source: Value, receiver: Value) -> list[Value]:
    """Each band's attenuation in dB, from the horizontal distance and the two heights (table 3)."""
    near = 1 - np.exp(-distance / 50)

    def region(height: Value) -> list[Value]:
        square = height**2
        dip = 3.0 * np.exp(-0.12 * (height - 5) ** 2) * near
        dip += 5.7 * np.exp(-0.09 * square) * (1 - np.exp(-2.8e-6 * distance**2))
        dips = [
            dip,
            *(a * np.exp(-b * square) * near for a, b in ((8.6, 0.09), (14.0, 0.46), (5.0, 0.9))),
            0,
            0,
            0,
        ]
        return [-1.5, *(ground * (1.5 + each) - 1.5 for each in dips)]

    between = -3 * np.maximum(1 - 30 * (source + receiver) / distance, 0.0)
    middle = [between, *[between * (1 - ground)] * (len(BANDS) - 1)]
    return [sum(parts) for parts in zip(region(source), region(receiver), middle, strict=True)]


@lru_cache(maxsize=8)
def _one_source(rules: NoiseRules) -> Elementwise:
    """The `intensity`, 10^(level / 10), from a source with a power in each band."""
    east, north, up = map(symbol, _OFFSETS)
    level = east**2 + north**2 + 1e-6
    distance = np.sqrt(np.maximum(level + up**2, 1.0))
    grounds = ground_effect(rules.ground, np.sqrt(level), symbol("source"), symbol("receiver"))
    bands = zip(BANDS, air_absorption(rules.temperature, rules.humidity), grounds, strict=True)
    heard = sum(
        symbol(f"{band} Hz") * np.exp(-np.log(10) / 10 * (air * distance + ground))
        for band, air, ground in bands
    )
    return Elementwise({"intensity": 10 ** ((rules.allowance - 11) / 10) * heard / distance**2})


class NoiseModel:
    """At the case's receptors or at others, at any hour or only at `night`.

    Each receptor hears the farm at the wind speed, and under the operating rules, that are loudest there.
    """

    def __init__(self, case: Case, night: bool = False, receptors: Receptors | None = None) -> None:
        receptors = receptors or case.receptors
        if not (rules := case.noise) or not receptors:
            raise InputError("the case has no noise section")
        self._case = case
        self._formula = _one_source(rules)
        self._heights = receptors.each("height", rules.height)
        self._places = receptor_places(case, receptors, self._heights)
        self._powers = _loudest(case, (rules.night_start, rules.night_end) if night else None)
        own = ("night_noise_limit", rules.night_limit) if night else ("noise_limit", rules.limit)
        self.limits = receptors.each(*own)  # dB(A); NaN where there is none

    def levels(self, points: Array, heights: Array | None = None, slopes: bool = False) -> Reading:
        """In dB(A), with the case's own turbines on `points` (N, 2)."""
        hubs = Hubs.of_fleet(self._case, points, heights)
        totals = np.array(
            [self._formula(self._given(hubs, power))["intensity"].sum(axis=1) for power in self._powers]
        )
        total = totals.max(axis=0) + _SILENCE
        if not slopes:
            return Reading(10 * np.log10(total))
        given = self._given(hubs, self._powers[totals.argmax(axis=0)])
        given["source"] = np.broadcast_to(given["source"], given["east"].shape)
        seeds = {"intensity": 10 / np.log(10) / total[:, None]}
        *by_place, by_height = self._formula.adjoint(given, seeds, (*_OFFSETS, "source")).values()
        return Reading(10 * np.log10(total), hubs.chained(np.array(by_place), len(points), by_height))

    def shares(self, points: Array) -> Array:
        """(points, R): the intensity from a typical own turbine on each point."""
        count = self._case.count
        hubs = Hubs.at(self._case, points, self._case.fleet.hub_heights[:count].mean())
        return self._formula(self._given(hubs, self._powers[:, :count].mean(axis=1).max(axis=0)))[
            "intensity"
        ].T

    def _given(self, hubs: Hubs, powers: Array) -> dict[str, Array]:
        given = dict(zip(_OFFSETS, hubs.offsets(self._places), strict=True))
        given |= {f"{band} Hz": powers[..., k] for k, band in enumerate(BANDS)}
        return given | {"source": hubs.heights, "receiver": self._heights[:, None]}


def _loudest(case: Case, hours: tuple[float, float] | None) -> Array:
    """(states, turbines, bands), in pW: the farm's states that no other is louder than throughout."""
    types = {
        mode for each in case.fleet.turbines for mode in (each, *each.modes.values()) if mode.sound_power
    }
    listed = [each.sound_power.wind_speed for each in types if each.sound_power]
    ends = np.array([rule.speeds for rule in case.operation if rule.speeds]).ravel()
    speeds = np.unique(np.concatenate([[10.0], *listed, ends, ends - 1e-9]))
    power = {each: each.sound_power.at(speeds) for each in types if each.sound_power}
    edges = [end % 360 for rule in case.operation for end in rule.directions or ()]
    states = []
    for _, rules in timeless(case.operation, hours):
        found, index = regimes(case.fleet, case.count, rules, np.array([0.0, *edges])[:, None], speeds)
        for regime, speed in {(k, column) for row in index for column, k in enumerate(row)}:
            states.append([power[each][speed] if each else np.zeros(len(BANDS)) for each in found[regime]])
    distinct = np.unique(states, axis=0)
    return distinct[[(distinct >= state).all(axis=(1, 2)).sum() == 1 for state in distinct]]
