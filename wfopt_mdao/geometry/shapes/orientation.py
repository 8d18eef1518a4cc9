"""Which way the connected pieces of a surface face, and which of them are cavities.

A patch is a normal times the area that it stands for. `piece` gives each point's piece, numbered from 0.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError

_PROBES = 32  # points of a piece that must all lie in another for it to count as nested


def agreeing_signs(count: int, links: NDArray, opposed: NDArray) -> tuple[Array, NDArray]:
    """Signs that make the ends of `links` (2, L) agree, and each item's connected piece, numbered from 0.

    `opposed` marks the links whose ends disagree as they stand.
    The graph holds each item twice, as it is and turned over, so each piece falls into two mirror images.
    """
    first, second = links
    rows = np.concatenate([first, first + count])
    columns = np.concatenate([second + count * opposed, second + count * ~opposed])
    graph = coo_array((np.ones(rows.size), (rows, columns)), (2 * count, 2 * count))
    kept, turned = connected_components(graph, directed=False)[1].reshape(2, count)
    if (kept == turned).any():
        raise InputError("the surface is one-sided, like a Möbius strip, so it has no inside")
    return np.where(kept < turned, 1.0, -1.0), np.unique(np.minimum(kept, turned), return_inverse=True)[1]


def volumes(points: Array, patches: Array, piece: NDArray) -> Array:
    """What each piece encloses, by the divergence theorem. Negative if it faces inward."""
    areas = np.linalg.norm(patches, axis=1)
    centres = group_sums(piece, areas[:, None] * points) / np.bincount(piece, areas)[:, None]
    return np.bincount(piece, dots(points - centres[piece], patches)) / points.shape[1]


def cavities(points: Array, patches: Array, piece: NDArray) -> NDArray[np.bool_]:
    """Which pieces lie wholly inside an odd number of others. All must face outward."""
    members = piece_members(piece)
    low, high = (np.array([end(points[rows], axis=0) for rows in members]) for end in (np.min, np.max))
    depth = np.zeros(len(members), dtype=int)
    for inner, rows in enumerate(members):
        probes = points[at_most(rows, _PROBES)]
        for outer in np.flatnonzero(((low < low[inner]) & (high > high[inner])).all(axis=1)):
            around, facing = points[members[outer]], patches[members[outer]]
            windings = (dots(winding_kernel(around - probe), facing).sum() for probe in probes)
            depth[inner] += all(winding > 0.5 for winding in windings)
    return depth % 2 == 1


def winding_kernel(offsets: Array) -> Array:
    """Dotted with the patches at `offsets` (..., dimensions) from a place, it sums to 1 inside, 0 outside."""
    dimensions = offsets.shape[-1]
    reach = np.linalg.norm(offsets, axis=-1, keepdims=True)
    return offsets / (2 * math.pi * (dimensions - 1) * np.where(reach > 0, reach, 1) ** dimensions)


def piece_members(piece: NDArray) -> list[NDArray]:
    """The indices of each piece's points."""
    return np.split(np.argsort(piece, kind="stable"), np.cumsum(np.bincount(piece))[:-1])


def at_most(rows: NDArray, count: int) -> NDArray:
    """Up to `count` of the rows, evenly spread."""
    return rows[:: math.ceil(rows.size / count)]


def group_sums(group: NDArray, rows: Array) -> Array:
    """The sum of the rows in each group. Groups are numbered from 0."""
    return np.column_stack([np.bincount(group, column) for column in rows.T])


def dots(first: Array, second: Array) -> Array:
    """The dot product of each pair of rows."""
    return np.einsum("ij,ij->i", first, second)
