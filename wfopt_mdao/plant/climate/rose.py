"""Moving a wind rose between bins of direction and speed. Directions are sorted degrees in [0, 360)."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from wfopt_mdao.arrays import Array

INTERPOLATIONS = ("smooth", "linear", "nearest")
TIE = 1e-9  # degrees within which two directions are one


def compass(direction: Array) -> Array:
    """The same directions in [0, 360)."""
    # Twice, as a tiny negative angle rounds to 360 the first time.
    return direction % 360 % 360


def equal_directions(count: int) -> Array:
    return np.arange(count) * 360 / count


def gaps(directions: Array) -> Array:
    """The angle from each direction to the next one clockwise."""
    return np.diff(directions, append=directions[0] + 360)


def sector_edges(directions: Array) -> Array:
    """S + 1 rising edges, midway between neighbours. The last is the first plus 360."""
    upper = directions + gaps(directions) / 2
    return np.concatenate([[upper[-1] - 360], upper])


def nearest_sector(directions: Array, at: Array) -> np.ndarray:
    """The index of the sector that holds each of `at`. A tie goes clockwise."""
    edges = sector_edges(directions)
    return np.searchsorted(edges - edges[0], compass(at - edges[0] + TIE), side="right") - 1


def completed(directions: Array) -> Array:
    """The whole even grid that the directions lie on, if there is one: tables often omit empty rows."""
    count = round(360 / gaps(directions).min())
    steps = (directions - directions[0]) * count / 360
    if count > 360 or np.abs(steps - steps.round()).max() > 0.05:
        return directions
    grid = directions[0] + equal_directions(count)
    grid[steps.round().astype(int)] = directions
    return np.sort(compass(grid))


def is_coarser(count: int, directions: Array) -> bool:
    """Whether `count` equal bins could step over a whole sector."""
    return bool(360 / count > np.diff(sector_edges(directions)).min() + TIE)


def between(directions: Array, at: Array, interpolation: str) -> tuple[np.ndarray, Array]:
    """For each of `at`, the index of a direction, and the weight of the next one clockwise."""
    if interpolation == "nearest":
        return nearest_sector(directions, at), np.zeros(at.size)
    before = np.searchsorted(directions, at, side="right") - 1
    return before, compass(at - directions[before]) / gaps(directions)[before]


def interpolate(directions: Array, values: Array, count: int, interpolation: str) -> Array:
    """`values` (S, ...) at `count` equal directions, around the circle."""
    before, share = between(directions, equal_directions(count), interpolation)
    share = share.reshape(-1, *[1] * (values.ndim - 1))
    return (1 - share) * values[before] + share * values[(before + 1) % directions.size]


def redistribute(directions: Array, mass: Array, count: int, interpolation: str) -> Array:
    """Probabilities (S, K) moved to `count` equal bins, (count, K). Each column keeps its total."""
    edges = sector_edges(directions)
    if not is_coarser(count, directions):
        if interpolation == "smooth":
            return _smoothly_spread(directions, mass, count)
        moved = interpolate(directions, mass / np.diff(edges)[:, None], count, interpolation)
        total = moved.sum(axis=0)
        return moved * mass.sum(axis=0) / np.where(total > 0, total, 1)
    # Wider bins take the part of each sector that they cover.
    lower = equal_directions(count)[:, None] - 180 / count + np.array([-360, 0, 360])[:, None, None]
    overlap = np.minimum(lower + 360 / count, edges[1:]) - np.maximum(lower, edges[:-1])
    return (overlap.clip(0).sum(axis=0) / np.diff(edges)) @ mass


def _smoothly_spread(directions: Array, mass: Array, count: int) -> Array:
    """By a monotone cubic through the running sum (Fritsch and Butland 1984).

    Its slope, the density, is continuous and never negative, and gives each sector exactly its own mass.
    """
    edges, turns = (
        sector_edges(directions),
        np.arange(-2, 2)[:, None] * 360,
    )  # so that the ends lie beyond every bin
    knots = np.append(edges[:-1] + turns, edges[0] + 720)
    running = np.vstack([np.zeros(mass.shape[1]), np.tile(mass, (turns.size, 1)).cumsum(axis=0)])
    at = (np.arange(count + 1) - 0.5) * 360 / count
    spread = np.diff(PchipInterpolator(knots, running)(at), axis=0).clip(0)
    # A bin across an edge takes one sector's values from a resource grid, so it must count for that one.
    sector, held = nearest_sector(directions, equal_directions(count)), np.zeros_like(mass)
    np.add.at(held, sector, spread)
    even = 1 / np.bincount(sector)[sector, None]  # where a sector's mass is lost in the sum's rounding
    return mass[sector] * np.where(held[sector] > 0, spread / np.where(held > 0, held, 1)[sector], even)


def speed_edges(speeds: Array) -> Array:
    """K + 1 edges midway between rising bin centres. The end bins are symmetric; a lone one is 1 m/s wide."""
    half = np.diff(speeds) / 2 if speeds.size > 1 else np.array([0.5])
    return np.concatenate([[speeds[0] - half[0]], speeds + np.append(half, half[-1])[: speeds.size]]).clip(0)


def weibull_bins(scale: Array, shape: Array, speeds: Array) -> Array:
    """The probability (S, K) of each speed bin: the difference of the distribution at its edges."""
    exceeded = np.exp(-((speed_edges(speeds) / scale[:, None]) ** shape[:, None]))
    return exceeded[:, :-1] - exceeded[:, 1:]


def speed_shares(given: Array, speeds: Array) -> Array:
    """(G, K): each given speed shared between the two bins around it, which keeps the mean speed."""
    edges = speed_edges(speeds)
    shares = np.column_stack([np.interp(given, speeds, unit) for unit in np.eye(speeds.size)])
    return shares * ((edges[0] <= given) & (given <= edges[-1]))[:, None]
