"""Noise, flicker and turbulence by brute force, sharing no code with the product."""

import numpy as np

# ISO 9613-2, table 2: dB/km at 10 °C and 70 %, with the next digit from table 1 of ISO 9613-1.
AIR = np.array([0.122, 0.411, 1.04, 1.93, 3.66, 9.66, 32.8, 117])


def noise(hubs, heights, powers, house, height, ground=0.5):
    """dB(A) at a house (x, y, z), from hubs (M, 3) with octave `powers` in dB(A)."""

    def region(h, d):
        far = 1 - np.exp(-d / 50)
        a = (
            1.5
            + 3 * np.exp(-0.12 * (h - 5) ** 2) * far
            + 5.7 * np.exp(-0.09 * h * h) * (1 - np.exp(-2.8e-6 * d * d))
        )
        b, c, e = (
            1.5 + size * np.exp(-rate * h * h) * far for size, rate in ((8.6, 0.09), (14, 0.46), (5, 0.9))
        )
        return np.array([-1.5, *(-1.5 + ground * each for each in (a, b, c, e)), *[-1.5 * (1 - ground)] * 3])

    total = 0.0
    for hub, h in zip(hubs, np.broadcast_to(heights, len(hubs)), strict=True):
        d, level = np.linalg.norm(hub - house), np.linalg.norm((hub - house)[:2])
        q = max(1 - 30 * (h + height) / level, 0)
        lost = 20 * np.log10(d) + 11 + AIR * d / 1e3 + region(h, level) + region(height, level)
        total += np.sum(10 ** ((powers - lost + 3 * q * np.r_[1, [1 - ground] * 7]) / 10))
    return 10 * np.log10(total)


def sun(latitude):
    """Azimuth and elevation in rad at each minute (365, 1440) of 2023, by the Astronomical Almanac's
    short formulas.
    """
    days = 8400.5 + np.arange(365)[:, None] + (np.arange(1440) + 0.5) / 1440
    anomaly, tilt, phi = np.radians(357.528 + 0.9856003 * days), np.radians(23.436), np.radians(latitude)
    along = np.radians(280.46 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly))
    declination = np.arcsin(np.sin(tilt) * np.sin(along))
    hour = np.radians(280.46 + 360.9856474 * days) - np.arctan2(np.cos(tilt) * np.sin(along), np.cos(along))
    elevation = np.arcsin(
        np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.cos(hour)
    )
    return np.pi + np.arctan2(
        np.sin(hour), np.cos(hour) * np.sin(phi) - np.tan(declination) * np.cos(phi)
    ), elevation


def flicker(hubs, radius, house, azimuth, elevation):
    """Hours a year and the worst day's minutes, counted minute by minute. `azimuth` is on the map."""
    day, _ = np.nonzero(up := elevation > np.radians(3))
    sine, cosine, rise, shaded = np.sin(azimuth[up]), np.cos(azimuth[up]), np.tan(elevation[up]), False
    for x, y, z in hubs - house:
        ahead = x * sine + y * cosine
        shaded |= (ahead > 0) & ((x * cosine - y * sine) ** 2 + (ahead * rise - z) ** 2 < radius**2)
    minutes = np.bincount(day, shaded)
    return minutes.sum() / 60, minutes.max()


def turbulence(own, others, diameter, ct, ambient, share=lambda direction: 1.0, power=10):
    """The effective intensity at one speed, from the representative `ambient(direction)`, without a
    large farm's term.
    """
    direction = np.arange(0.05, 360, 0.1)
    added = np.zeros(direction.size)
    for x, y in others - own:
        if 0 < (d := np.hypot(x, y) / diameter) <= 10:
            inside = np.abs((np.degrees(np.arctan2(x, y)) - direction + 180) % 360 - 180) <= 10.8
            added = np.maximum(added, inside / (1.5 + 0.8 * d / np.sqrt(ct)))
    weights = share(direction) * np.ones(direction.size)
    return np.average(np.hypot(ambient(direction), added) ** power, weights=weights) ** (1 / power)
