"""Linear waves, and Morison's load on an upright cylinder that stands on the seabed."""

from typing import NamedTuple

import numpy as np

from wfopt_mdao.formula.expression import Value
from wfopt_mdao.formula.formulas import smaller
from wfopt_mdao.plant.design_basis import Sea

GRAVITY = 9.81  # m/s²
HIGHEST, REDUCED = 1.86, 1.32  # single waves, in significant wave heights
_BREAKING = 0.78  # the highest wave, in depths
_INERTIA, _DRAG = 2.0, 1.0  # Morison's coefficients


class Wave(NamedTuple):
    height: Value  # m, from trough to crest
    frequency: float  # rad/s
    number: Value  # rad/m


def tanh(x: Value) -> Value:
    decay = np.exp(-2 * x)
    return (1 - decay) / (1 + decay)


def wave_number(frequency: float, depth: Value) -> Value:
    """The k of ω² = g k tanh(k d). Two Newton steps take the first guess from 5 % to 1e-7."""
    target = frequency**2 / GRAVITY * depth
    x = target / np.sqrt(tanh(target))
    for _ in range(2):
        t = tanh(x)
        x = x - (x * t - target) / (t + x * (1 - t * t))
    return x / depth


def breaking(height: float, depth: Value) -> Value:
    return smaller(height, _BREAKING * depth)


def design_wave(height: float, depth: Value, stretch: float = 1.0) -> Wave:
    """A wave of the shortest period that goes with its height, times `stretch`, as the depth leaves it."""
    frequency = 2 * np.pi / (stretch * 11.1 * np.sqrt(height / GRAVITY))
    return Wave(breaking(height, depth), frequency, wave_number(frequency, depth))


def morison(sea: Sea, wave: Wave, depth: Value, diameter: Value) -> tuple[Value, Value]:
    """Force in N, and moment about the seabed in N m, of a wave with the current, up to the mean level."""
    k, t = wave.number, tanh(wave.number * depth)
    speed = wave.height / 2 * wave.frequency  # u = speed cosh(k s) / sinh(k d), at s above the seabed
    arm = depth - tanh(k * depth / 2) / k  # of a load in proportion to u
    inertia = _INERTIA * sea.density * np.pi / 4 * diameter**2 * wave.frequency * speed / k

    # The integrals of (u + current)², and of s times that.
    csch2 = 1 / t**2 - 1
    mixed, steady = 2 * sea.current * speed / k, sea.current**2 * depth
    squares = speed**2 * (1 / (k * t) + depth * csch2) / 2 + mixed + steady
    levered = speed**2 * (2 * depth / (k * t) - 1 / k**2 + depth**2 * csch2) / 4
    levered += mixed * arm + steady * depth / 2
    drag = _DRAG * sea.density / 2 * diameter
    # Inertia peaks a quarter of a period before drag.
    return np.hypot(inertia, drag * squares), np.hypot(inertia * arm, drag * levered)
