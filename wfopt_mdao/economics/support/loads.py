"""The support's outline, and the loads on its sections in the three load cases."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from wfopt_mdao.economics.support.waves import GRAVITY, HIGHEST, REDUCED, breaking, design_wave, morison
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.formula.formulas import Values, larger, smaller
from wfopt_mdao.plant.design_basis import DesignBasis
from wfopt_mdao.plant.economics import DEEPEST

STEEL = 7850.0  # kg/m³
SHALLOWEST = 1.0  # m; any less counts as this, so that an optimizer's step onto land stays finite
SLEEVE = 0.3  # m; how much wider the transition piece is than the pile
_SLENDERNESS = 125  # of the pile, diameter over wall; the IEA reference designs have 90 to 180
_AIR = 1.225  # kg/m³
_TOWER_DRAG = 0.7  # coefficient of a painted cylinder beyond the drag crisis (EN 1991-1-4, 7.9.2)
_CREST, _TROUGH = 0.55, 0.45  # of a wave's height, above and below the still water
_AIR_GAP = 0.2  # wave heights from the highest crest to the platform, but at least 1 m
_OVERLAP = 1.44  # diameters that the pile reaches into the transition piece
_GUST, _REDUCED_GUST = 1.2, 1.2 / 1.1  # in ten-minute means


def tube(diameter: Value, wall: Value) -> Value:
    """The area of a tube's section, from its outer diameter."""
    return np.pi * wall * (diameter - wall)


class Load(NamedTuple):
    """At a section, with the factors on loads and weight but not that for fatigue."""

    shear: Value  # N
    moment: Value  # N m
    weight: Value  # N


def worst(loads: list[Load], fatigue_factor: float) -> tuple[Value, Value]:
    """The greatest moment, and the weight, which is the same in all cases.

    Fatigue comes of operation, so its factor is on the first case, and not on a storm of once in 50 years.
    """
    return reduce(larger, (load.moment for load in loads[1:]), fatigue_factor * loads[0].moment), loads[
        0
    ].weight


class Support:
    """One turbine's support. Levels are in m above the mean sea level.

    The transition piece reaches from `skirt` up to `platform`, and the tower from there to `top`.

    `given` has `hub_heights`, `water_depths`, `monopile_diameters` and the keys of `TurbineFigures`.
    """

    def __init__(self, basis: DesignBasis, given: Values) -> None:
        self.basis, self.given, sea = basis, given, basis.sea
        self.hub, self.diameter = given["hub_heights"], given["monopile_diameters"]
        self.depth = larger(np.clip(given["water_depths"], 0.0, DEEPEST), SHALLOWEST)
        self.wall = self.diameter / _SLENDERNESS
        self.width = self.diameter + SLEEVE  # of the transition piece, and of the tower's foot

        wave = breaking(HIGHEST * sea.wave_height_50_year, self.depth)
        self.platform = sea.high_tide + sea.high_surge + _CREST * wave + larger(_AIR_GAP * wave, 1.0)
        self.skirt = -smaller(_TROUGH * wave - sea.low_tide - sea.low_surge, self.depth)  # the lowest trough
        self.overlap = smaller(_OVERLAP * self.diameter, self.platform - self.skirt)
        self.top = self.hub - given["yaw_to_hub"]
        self.taper = (given["yaw_diameter"] - self.width) / (self.top - self.platform)

    def tower_diameter(self, level: Value) -> Value:
        return self.width + self.taper * (level - self.platform)

    def tower_loads(self, level: Value) -> list[Load]:
        """In each case, at a level of the tower."""
        foot = self.tower_diameter(0.0)
        area, lever = self._exposed(level, self.top, foot, self.taper)
        return self._loads(level, area, lever, self._tower_mass(level))

    def waterline_loads(self) -> list[Load]:
        tower = self._exposed(self.platform, self.top, self.tower_diameter(0.0), self.taper)
        piece = self._exposed(0.0, self.platform, self.width, 0.0)
        mass = self._tower_mass(self.platform) + self._piece_mass(self.platform)
        return self._loads(0.0, tower[0] + piece[0], tower[1] + piece[1], mass)

    def seabed_loads(self) -> list[Load]:
        sea, factors = self.basis.sea, self.basis.structure
        pile = STEEL * tube(self.diameter, self.wall) * (self.depth + self.skirt + self.overlap)
        weight = factors.weight_factor * GRAVITY * (pile + self._piece_mass(-self.skirt))
        yearly, extreme = sea.wave_height_1_year, sea.wave_height_50_year
        heights, loads = (HIGHEST * yearly, HIGHEST * extreme, REDUCED * extreme), []
        for above, height in zip(self.waterline_loads(), heights, strict=True):
            force, moment = morison(sea, design_wave(height, self.depth), self.depth, self.width)
            moment = above.moment + above.shear * self.depth + factors.load_factor * moment
            loads.append(Load(above.shear + factors.load_factor * force, moment, above.weight + weight))
        return loads

    def _loads(self, level: Value, area: Value, lever: Value, mass: Value) -> list[Load]:
        """In operation; parked in a reduced gust; parked in the highest gust.

        `area` and `lever` are the integrals of `_exposed`, and `mass` the support's, all above `level`.
        """
        given, storm, factors = self.given, self.basis.storm, self.basis.structure
        extreme = storm.speed * (self.hub / storm.height) ** storm.shear
        speeds = given["thrust_speed"], _REDUCED_GUST * extreme, _GUST * extreme
        pressures = [_AIR / 2 * speed**2 for speed in speeds]
        thrusts = [given["thrust"], *(pressure * given["parked_drag_area"] for pressure in pressures[1:])]
        gravity = factors.weight_factor * GRAVITY
        overhang, loads = gravity * given["mass"] * given["eccentricity"], []
        for thrust, pressure in zip(thrusts, pressures, strict=True):
            shear = factors.load_factor * (thrust + pressure * _TOWER_DRAG * area)
            moment = factors.load_factor * (thrust * self.hub + pressure * _TOWER_DRAG * lever)
            loads.append(Load(shear, moment - shear * level + overhang, gravity * (given["mass"] + mass)))
        return loads

    def _exposed(self, low: Value, high: Value, foot: Value, taper: Value) -> tuple[Value, Value]:
        """The integrals of a cone's width, `foot + taper z`, times (U / U_hub)², and of z times that."""
        power = 2 * self.basis.storm.shear
        at_low, at_high = (low / self.hub) ** power, (high / self.hub) ** power
        first, second, third = ((at_high * high**n - at_low * low**n) / (n + power) for n in (1, 2, 3))
        return foot * first + taper * second, foot * second + taper * third

    # For their own weight only, walls are guessed: 1/200 of the tower's diameter, 1/100 of the piece's.
    def _tower_mass(self, level: Value) -> Value:
        low, high = self.tower_diameter(level), self.given["yaw_diameter"]
        return STEEL * tube(1.0, 1 / 200) * (self.top - level) * (low**2 + low * high + high**2) / 3

    def _piece_mass(self, length: Value) -> Value:
        return STEEL * tube(self.width, self.width / 100) * length
