"""Outward normals for points that have none.

Links (2, L) are pairs of points, along which the sign of a normal is handed on.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.shapes.orientation import (
    agreeing_signs,
    at_most,
    cavities,
    dots,
    group_sums,
    piece_members,
    volumes,
)
from wfopt_mdao.plant.validation import InputError

NEIGHBOURS = {2: 6, 3: 12}  # by dimensions: about one ring of points around each
_TRIED = 500  # points of a piece whose outer side is sought directly
_SLACK = 0.02  # the share of a piece's depth that may stand before a tangent plane that has it behind
_OPEN = 0.3  # the length of a piece's mean normal, above which it is a fragment: 0 if closed, 1 if flat
_THIN = 1e-2  # neighbours lie along a line if their second greatest variance is under this share of the first
_SURE = 0.5  # the cost of a link between two points whose outer sides are known: below that of any other


def shares(distances: Array, dimensions: int) -> Array:
    """The area, or in 2D the length, that each point stands for.

    `distances` (P, k + 1) are those to the point itself and its k nearest neighbours, rising.
    """
    reach, count = distances[:, -1], distances.shape[1] - 1
    return (2 * reach if dimensions == 2 else math.pi * reach**2) / count


def estimate_normals(points: Array, neighbours: int) -> Array:
    """Outward unit normals of distinct points (P, dimensions), as in Dunn 2023, sec. 3.3.

    Each is the direction in which its neighbours spread least (PCA). Its sign is handed on along a minimum
    spanning tree, which crosses creases and thin walls only where it has no other way.
    """
    count, dimensions = points.shape
    if count <= neighbours:
        raise InputError(f"normals cannot be found from {count} distinct points: give over {neighbours}")
    distances, near = KDTree(points).query(points, min(2 * neighbours, count - 1) + 1)
    normals, roughness = _tangent_planes(points[near[:, : neighbours + 1]])
    areas = shares(distances, dimensions)[:, None]

    links = np.array([np.repeat(np.arange(count), near.shape[1] - 1), near[:, 1:].ravel()])
    while True:  # until no fragment is cut off
        links = _spanning_tree(count, links, _costs(points, normals, roughness, links))
        signs, piece = agreeing_signs(count, links, dots(*normals[links]) < 0)
        bridges = _bridges(points, signs[:, None] * areas * normals, piece)
        if not bridges:
            break
        links = np.column_stack([links, *bridges])

    signs, piece = _anchored_signs(points, normals, roughness, links, piece)
    signs *= np.where(volumes(points, signs[:, None] * areas * normals, piece) < 0, -1, 1)[piece]
    signs *= np.where(cavities(points, signs[:, None] * areas * normals, piece), -1, 1)[piece]
    return signs[:, None] * normals


def _tangent_planes(neighbourhoods: Array) -> tuple[Array, Array]:
    """Of each neighbourhood (P, k, dimensions): a normal of either sign, and its thickness over its width."""
    centred = neighbourhoods - neighbourhoods.mean(axis=1, keepdims=True)
    spread, axes = np.linalg.eigh(centred.transpose(0, 2, 1) @ centred)
    if np.mean(spread[:, 1] < _THIN * spread[:, -1]) > 0.5:
        raise InputError("each point's neighbours lie along a line: give normals, or raise `neighbours`")
    return axes[:, :, 0], np.sqrt(np.abs(spread[:, 0]) / spread[:, -1])


def _anchored_signs(
    points: Array, normals: Array, roughness: Array, links: NDArray, piece: NDArray
) -> tuple[Array, NDArray]:
    """`agreeing_signs` along the tree of `links`, mended where it crosses a knife edge.

    Such a crossing turns one face inward. So links between points whose outer side is plain to see are added,
    and each displaces the most doubtful link between its ends.
    """
    known = _outer_sides(points, normals, piece)
    sure = np.flatnonzero(known)
    sure = sure[np.argsort(piece[sure], kind="stable")]
    chain = np.array([sure[:-1], sure[1:]])[:, np.diff(piece[sure]) == 0]
    links = links[:, ~known[links].all(axis=0)]
    costs = np.concatenate([_costs(points, normals, roughness, links), np.full(chain.shape[1], _SURE)])
    links = _spanning_tree(len(points), np.hstack([links, chain]), costs)
    opposed = np.where(known[links].all(axis=0), known[links].prod(axis=0), dots(*normals[links])) < 0
    return agreeing_signs(len(points), links, opposed)


def _costs(points: Array, normals: Array, roughness: Array, links: NDArray) -> Array:
    """A link is cheap if it lies in the tangent planes of two flat patches. None is below 1."""
    along = points[links[1]] - points[links[0]]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    doubt = sum(np.abs(dots(along, normals[end])) + roughness[end] for end in links)
    return 2 - np.abs(dots(*normals[links])) + doubt


def _spanning_tree(count: int, links: NDArray, costs: Array) -> NDArray:
    graph = coo_array((costs, tuple(links.astype(np.int32))), (count, count))  # SciPy 1.16 takes no int64
    return np.array(minimum_spanning_tree(graph).nonzero())


def _outer_sides(points: Array, normals: Array, piece: NDArray) -> Array:
    """1 where a point's whole piece lies behind its tangent plane, -1 where before it, and 0 if unknown."""
    known = np.zeros(len(points))
    for rows in piece_members(piece):
        tried, body = at_most(rows, _TRIED), points[at_most(rows, 4 * _TRIED)]
        heights = normals[tried] @ (body - body[0]).T - dots(normals[tried], points[tried] - body[0])[:, None]
        before, behind = heights.max(axis=1), -heights.min(axis=1)
        thick = before + behind > _SLACK * np.ptp(body, axis=0).max()  # a flat sheet has no outer side
        known[tried] = thick * (1.0 * (before < _SLACK * behind) - (behind < _SLACK * before))
    return known


def _bridges(points: Array, patches: Array, piece: NDArray) -> list[tuple[int, int]]:
    """The shortest link from each fragment to the rest: gaps in the sampling cut such pieces off."""
    openness = np.linalg.norm(group_sums(piece, patches), axis=1)
    openness /= np.bincount(piece, np.linalg.norm(patches, axis=1))
    bridges = []
    for fragment in np.flatnonzero(openness > _OPEN) if piece.any() else ():
        own, rest = np.flatnonzero(piece == fragment), np.flatnonzero(piece != fragment)
        gaps, nearest = KDTree(points[rest], balanced_tree=False).query(points[own])
        bridges.append((own[gaps.argmin()], rest[nearest[gaps.argmin()]]))
    return bridges
