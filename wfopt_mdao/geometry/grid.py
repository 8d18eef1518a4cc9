"""A grid of straight, evenly spaced rows. A cell is a node's whole (place in its row, row)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array

_DEGREE = math.pi / 180
_NEIGHBOURS = 12  # of each point, among which a lattice's steps are sought


class Grid(NamedTuple):
    along: float  # m, between neighbours in a row
    across: float  # m, between rows, at right angles. Rows count up to the right of their direction
    rotation: float  # degrees clockwise from north, of the rows
    skew: float  # degrees by which the columns lean forward along the rows
    east: float = 0.0  # m, of cell (0, 0)
    north: float = 0.0

    @classmethod
    def from_steps(cls, place: Array, row: Array, node: Array) -> "Grid":
        """The grid through `node` with the steps `place` and `row`. A `row` to the left is reversed."""
        along = math.hypot(*place)
        across, lean = (place[1] * row[0] - place[0] * row[1]) / along, place @ row / along
        angles = math.atan2(*place), math.atan(lean / across)
        return cls(along, abs(float(across)), angles[0] / _DEGREE, angles[1] / _DEGREE, *node.tolist())

    def steps(self) -> Array:
        """(2, 2): to the next place in a row, and to the same place in the next row."""
        sine, cosine = math.sin(self.rotation * _DEGREE), math.cos(self.rotation * _DEGREE)
        lean = self.across * math.tan(self.skew * _DEGREE)
        row = [lean * sine + self.across * cosine, lean * cosine - self.across * sine]
        return np.array([[self.along * sine, self.along * cosine], row])

    def nodes(self, cells: Array) -> Array:
        """The points (N, 2) of `cells` (N, 2)."""
        return cells @ self.steps() + (self.east, self.north)

    def cells(self, points: Array) -> Array:
        """The inverse of `nodes`: whole only where a point is on a node."""
        return (points - (self.east, self.north)) @ np.linalg.inv(self.steps())

    def slopes(self, cells: Array) -> Array:
        """(6, N, 2): the derivatives of `nodes` by each field."""
        place, row = self.steps()
        forward, (places, rows) = place / self.along, cells.T[:, :, None]
        east, north = (cells @ self.steps()).T
        return np.array(
            [
                places * forward,
                rows * row / self.across,
                _DEGREE * np.column_stack([north, -east]),
                _DEGREE * rows * forward * self.across / math.cos(self.skew * _DEGREE) ** 2,
                *np.eye(2)[:, None].repeat(len(cells), axis=1),
            ]
        )


def shortest_steps(steps: Array) -> Array:
    """The shortest steps (2, 2) that span the same lattice, the shorter first, by Lagrange's reduction."""
    short, long = (complex(*step) for step in steps.tolist())
    while True:
        long -= round((long / short).real) * short
        if abs(long) >= abs(short):
            return np.array([[short.real, short.imag], [long.real, long.imag]])
        short, long = long, short


def fitted_steps(points: Array, tolerance: float) -> tuple[Array, Array] | None:
    """The steps (2, 2) and a node of a lattice that has all `points` within `tolerance` (m) of nodes.

    Its steps are the two shortest between neighbours. None for one line of points, or for irregular ones.
    """
    if len(points) < 3:
        return None
    near = KDTree(points).query(points, min(len(points), _NEIGHBOURS + 1))[1][:, 1:]
    gaps = (points[near] - points[:, None]).reshape(-1, 2)
    gaps = gaps[np.argsort(np.hypot(*gaps.T), kind="stable")]
    # The second step is the shortest that is more than 30° off the line of the first.
    aside = np.abs(gaps @ [gaps[0, 1], -gaps[0, 0]]) > 0.5 * np.hypot(*gaps.T) * math.hypot(*gaps[0])
    if not aside.any():
        return None
    cells = np.rint((points - points[0]) @ np.linalg.inv([gaps[0], gaps[aside.argmax()]]))
    # With each point's cell known, least squares give the steps and the node.
    terms = np.column_stack([cells, np.ones(len(cells))])
    fit = np.linalg.lstsq(terms, points - points[0])[0]
    errors = np.hypot(*(terms @ fit + points[0] - points).T)
    return (fit[:2], points[0] + fit[2]) if errors.max() <= tolerance else None
