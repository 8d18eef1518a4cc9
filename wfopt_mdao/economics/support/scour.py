"""Rock round the pile: armour that a storm cannot move, on filter layers that hold the sand."""

import numpy as np

from wfopt_mdao.economics.support.waves import GRAVITY, design_wave
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.formula.formulas import larger
from wfopt_mdao.plant.design_basis import DesignBasis, Sea

_ROCK = 2700.0  # kg/m³
_VISCOSITY = 1.2e-6  # m²/s
_THINNEST = 0.3  # m, of a layer
_FILTER_STEP = 4.5 / 0.4  # how much finer each layer is than the one above


def scour_volume(basis: DesignBasis, depth: Value, diameter: Value) -> Value:
    """In m³: all layers on a disc of six pile diameters, and more armour on one of three."""
    sea, soil = basis.sea, basis.soil
    wave = design_wave(sea.wave_height_50_year, depth, stretch=1.4)  # at the spectrum's peak
    decay = np.exp(-wave.number * depth)
    speed = wave.height * wave.frequency * decay / (1 - decay**2)  # at the bed
    keulegan_carpenter = speed * 2 * np.pi / (wave.frequency * diameter)
    speed *= 1.5 + np.arctan(keulegan_carpenter - 7) / np.pi  # the pile speeds the flow up

    stone: Value = 0.05  # m, the armour's median
    for _ in range(6):  # mobility goes about as stone^-0.57, so this is nearly Newton's method
        stone = np.clip(stone * mobility(sea, stone, depth, speed, wave.frequency) ** 1.75, soil.d50, depth)

    # Layers come in whole numbers; this is the smooth curve through the middle of those steps.
    filters = np.log(1 + np.sqrt(_FILTER_STEP) * 0.8 * stone / (4.5 * soil.d90)) / np.log(_FILTER_STEP)
    wide, near = larger(1.7 * stone, _THINNEST) + filters * _THINNEST, larger(2.5 * stone, _THINNEST)
    # A bed that does not move needs no rock. It is phased in from half the stress that moves it.
    need = np.clip(2 * mobility(sea, soil.d50, depth, speed, wave.frequency) - 1, 0.0, 1.0)
    return need**2 * (3 - 2 * need) * np.pi / 4 * diameter**2 * ((6**2 - 1) * wide + (3**2 - 1) * near)


def mobility(sea: Sea, grain: Value, depth: Value, speed: Value, frequency: float) -> Value:
    """The bed's greatest shear stress beside the pile, over that which moves this grain (Shields).

    `grain` is in m. `speed` is the amplitude of the waves' at the bed, in m/s, and `frequency` in rad/s.
    """
    roughness = 2.5 * grain  # m
    # In Pa: of the waves alone; of the current alone, by the logarithmic profile; their mean; their peak.
    waves = sea.density / 2 * 0.237 * (roughness * frequency) ** 0.52 * speed**1.48
    current = sea.density * (0.4 * 1.5 * sea.current / np.log(1 + 30 / np.e * depth / roughness)) ** 2
    mean = current * (1 + 1.2 * (waves / (waves + current)) ** 3.2)
    angle = np.radians(sea.current_angle)
    stress = np.hypot(mean + waves * np.cos(angle), waves * np.sin(angle))

    # The grain's size without dimension, and the Shields number at which it starts to move.
    size = grain * (GRAVITY * (_ROCK / sea.density - 1) / _VISCOSITY**2) ** (1 / 3)
    shields = 0.3 / (1 + 1.2 * size) + 0.055 * (1 - np.exp(-np.minimum(0.02 * size, 50.0)))
    return stress / (shields * GRAVITY * (_ROCK - sea.density) * grain)
