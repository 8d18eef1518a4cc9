"""Checks on the tables that a wind is made from, and their conversion to a grid of conditions."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.climate.turbulence import intensities
from wfopt_mdao.plant.validation import InputError, finite_vector, number, whole_number

COARSE = 36  # an optimizer can hide rows of turbines between fewer directions than this
TOP_SPEED = 100.0  # m/s; beyond it a value is a logger's mark for a gap, or in another unit
MOST_DIRECTIONS, MOST_SPEEDS = 3600, 1000  # bins that may be asked for


def flat(directions: Array, speeds: Array, mass: Array) -> tuple[Array, Array, Array]:
    """The direction, speed and probability of each condition, from probabilities (directions, speeds)."""
    return directions.repeat(speeds.size), np.tile(speeds, directions.size), mass.ravel()


def within(name: str, values: ArrayLike, size: int | None, most: float = np.inf) -> Array:
    """A vector whose values lie between 0 and `most`."""
    vector = finite_vector(name, values, size)
    for value in vector[(vector < 0) | (vector > most)][:1]:
        number(name, value, least=0, most=most)
    return vector


def given_directions(values: ArrayLike) -> Array:
    vector = finite_vector("direction", values)
    if not vector.size:
        raise InputError("the wind has no conditions")
    for value in vector[np.abs(vector) > 360][:1]:
        raise InputError(f"direction must be within 360 degrees of north, not {value:g}")
    return vector


def direction_count(directions: object) -> int:
    count = whole_number("directions", directions, least=1)
    number("directions", count, most=MOST_DIRECTIONS)
    return count


def speed_centres(speeds: ArrayLike) -> Array:
    centres = np.sort(within("speeds", speeds, None, TOP_SPEED))
    number("the count of speeds", centres.size, most=MOST_SPEEDS)
    if not centres.size or not np.diff(centres).all():
        raise InputError("speeds must list one or more bin centres, each once")
    return centres


def _nonzero_sum(name: str, shares: Array) -> float:
    if not shares.any():
        raise InputError(f"{name} is zero in every row")
    return float(shares.sum())


def checked_sectors(
    directions: ArrayLike,
    frequencies: ArrayLike,
    weibull_a: ArrayLike,
    weibull_k: ArrayLike,
    turbulence: ArrayLike,
) -> Array:
    """(5, sectors): direction, frequency, A, k and turbulence. Sorted, each sector once, and normalized."""
    given = given_directions(directions)
    table = np.column_stack(
        [
            rose.compass(given),
            within("frequency", frequencies, given.size),
            within("weibull_a", weibull_a, given.size, TOP_SPEED),
            within("weibull_k", weibull_k, given.size),
            intensities(turbulence, given.size),
        ]
    )
    if (given == 0).any():  # a row of 360 that only closes the circle
        table = table[~((given == 360) & (table == table[given == 0][0]).all(axis=1))]
    table = table[np.argsort(table[:, 0])]
    direction, frequency = table[:, :2].T
    for angle in direction[rose.gaps(direction) < rose.TIE][:1]:
        raise InputError(f"direction {angle:g} has two rows" + (" (360 is 0)" if angle == 0 else ""))
    if direction.size >= 4 and direction[-1] <= 2 * np.pi:
        raise InputError(f"the directions end at {direction[-1]:g}; give degrees, not radians")
    unfitted = (table[:, 2:4] == 0).any(axis=1)
    for angle in direction[unfitted & (frequency > 0)][:1]:
        raise InputError(f"weibull_a and weibull_k must be above 0, but are not at direction {angle:g}")
    total = _nonzero_sum("frequency", frequency)
    scale, shape = np.average(table[:, 2:4], axis=0, weights=frequency)
    if scale < 4 < shape:  # no real climate is so still and so steady
        raise InputError(
            f"weibull_a averages {scale:.3g} m/s and weibull_k {shape:.3g}; are the two swapped?"
        )
    for column in table.T[2:4]:  # a sector without wind has no fit, and must not drag its neighbours' down
        column[unfitted] = np.interp(direction[unfitted], direction[~unfitted], column[~unfitted], period=360)
    table[:, 1] /= total
    return table.T


def repeat_notes(direction: Array, speed: Array, probability: Array) -> list[str]:
    """A note on bins that stand twice. Rows of 360 that copy those of 0 are refused."""
    north, again = (np.column_stack([speed, probability])[direction == angle] for angle in (0, 360))
    if again[:, 1].any() and np.array_equal(np.unique(north, axis=0), np.unique(again, axis=0)):
        raise InputError("the rows of direction 360 repeat those of 0; keep one of the two")
    if repeats := direction.size - np.unique([rose.compass(direction), speed], axis=1).shape[1]:
        return [f"{repeats} wind rows repeat another's direction and speed; their probabilities add"]
    return []


def fractions(shares: Array) -> tuple[Array, list[str]]:
    """The probabilities of bins as fractions of a year, and a note on how they were read."""
    total = _nonzero_sum("probability", shares)
    summed = f"the wind's probabilities sum to {total:.6g}"
    if total <= 1.001:
        return shares, [f"{summed}; the rest of the year yields nothing"] if total < 0.9 else []
    if 90 <= total <= 100.1:
        return shares / 100, [f"{summed}; they are read as percent"]
    return shares / total, [f"{summed}; they are normalized to 1"]


def coarse_notes(count: int) -> list[str]:
    if not 1 < count < COARSE:
        return []
    return [
        f"the wind rose is coarse ({count} directions): an optimizer can hide turbines between them, "
        "which overstates its gain; set wind.directions to 360 to refine it"
    ]


def weibull_grid(
    sector: Array, share: Array, scale: Array, shape: Array, count: int, centres: Array, interpolation: str
) -> Array:
    """The probabilities (count, speeds) of equal bins of direction, from those of sectors."""
    if interpolation == "smooth" or rose.is_coarser(count, sector):
        mass = share[:, None] * rose.weibull_bins(scale, shape, centres)
        mass = rose.redistribute(sector, mass, count, interpolation)
    else:
        at = partial(rose.interpolate, sector, count=count, interpolation=interpolation)
        mass = rose.redistribute(sector, share[:, None], count, interpolation)
        mass = mass * rose.weibull_bins(at(scale), at(shape), centres)
    return mass


def regridded(
    direction: Array,
    speed: Array,
    probability: Array,
    intensity: Array,
    count: int | None,
    centres: Array | None,
    interpolation: str,
) -> tuple[tuple[Array, Array, Array], Array]:
    """Conditions on `count` directions by the speeds `centres`, and their turbulence. None keeps an axis."""
    directions = np.unique(direction)
    if count is not None:
        if directions.size == 1:
            raise InputError("a wind from one direction cannot be spread over more; remove `directions`")
        directions = rose.completed(directions)
    speeds, column = np.unique(speed, return_inverse=True)
    row = np.searchsorted(directions, direction)
    base = intensity.min()  # carried apart, so that a constant stays exact
    grids = []
    for weights in (probability, probability * (intensity - base)):
        grid = np.zeros((directions.size, speeds.size))
        np.add.at(grid, (row, column), weights)
        if centres is not None:
            grid = grid @ rose.speed_shares(speeds, centres)
        grids.append(grid if count is None else rose.redistribute(directions, grid, count, interpolation))
    mass, excess = grids
    turbulence = np.minimum(base + excess / np.where(mass > 0, mass, 1), intensity.max())
    directions = directions if count is None else rose.equal_directions(count)
    return flat(directions, speeds if centres is None else centres, mass), turbulence.ravel()


def nearest_rows(
    direction: Array, speed: Array, probability: Array, at_direction: Array, at_speed: Array
) -> np.ndarray:
    """For each condition asked for, the row of the nearest direction with wind, at its nearest speed."""
    given = np.unique(direction[probability > 0] if probability.any() else direction)
    nearest = given[rose.nearest_sector(given, at_direction)]
    found = np.empty(at_speed.size, dtype=int)
    for angle in np.unique(nearest):
        rows, here = np.flatnonzero(direction == angle), nearest == angle
        found[here] = rows[np.abs(speed[rows] - at_speed[here, None]).argmin(axis=1)]
    return found
