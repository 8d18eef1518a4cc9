"""From UTM to longitude and latitude, which the base install needs without pyproj.

By Krüger's series to third order, good to a millimetre within a zone (Karney 2011, eq. 11 and 36).
"""

import numpy as np

from wfopt_mdao.arrays import Array

_N = 1 / (2 * 298.257223563 - 1)  # the third flattening of WGS 84
_RADIUS = 0.9996 * 6_378_137 / (1 + _N) * (1 + _N**2 / 4)  # m for each radian along the central meridian
_BETA = (_N / 2 - 2 * _N**2 / 3 + 37 * _N**3 / 96, _N**2 / 48 + _N**3 / 15, 17 * _N**3 / 480)
_DELTA = (2 * _N - 2 * _N**2 / 3 - 2 * _N**3, 7 * _N**2 / 3 - 8 * _N**3 / 5, 56 * _N**3 / 15)


def utm_degrees(points: Array, code: int) -> Array:
    """Longitude and latitude (P, 2) of points in the system with that EPSG code."""
    zone, is_south = code % 100, code // 100 == 327
    plane = (points[:, 1] - 1e7 * is_south + 1j * (points[:, 0] - 5e5)) / _RADIUS
    sphere = plane - sum(beta * np.sin(2 * j * plane) for j, beta in enumerate(_BETA, 1))
    conformal = np.arcsin(np.sin(sphere.real) / np.cosh(sphere.imag))
    latitude = conformal + sum(delta * np.sin(2 * j * conformal) for j, delta in enumerate(_DELTA, 1))
    east = np.degrees(np.arctan2(np.sinh(sphere.imag), np.cos(sphere.real)))
    return np.column_stack([(6 * zone - 3 + east) % 360 - 180, np.degrees(latitude)])
