"""A surface of triangles, as a source of oriented points."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.shapes.orientation import agreeing_signs, cavities, volumes
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud, finite_rows
from wfopt_mdao.plant.validation import InputError, whole_number


class Mesh:
    """`vertices` (V, 3), and `faces` (F, 3) that index them from 0, counter-clockwise seen from outside.

    Faces that wind the other way are turned, and repeated ones dropped. `notes` say what was found.
    """

    def __init__(self, vertices: ArrayLike, faces: ArrayLike) -> None:
        self.vertices = finite_rows("vertex", vertices)
        given = finite_rows("face", faces)
        if self.vertices.shape[1] != 3 or given.shape[1] != 3:
            raise InputError("a mesh needs three coordinates to a vertex, and three vertices to a face")
        unknown = (given < 0) | (given >= len(self.vertices)) | (given % 1 != 0)
        for face, corner in np.argwhere(unknown)[:1]:
            last = len(self.vertices) - 1
            raise InputError(f"face {face + 1} names vertex {given[face, corner]:g}, not one of 0 to {last}")
        # STL repeats a vertex for each of its faces, so neighbours are known only by their coordinates.
        _, first, same = np.unique(self.vertices, axis=0, return_index=True, return_inverse=True)
        self.faces = first[same.ravel()][given.astype(int)]
        distinct = np.unique(np.sort(self.faces), axis=0, return_index=True)[1]
        self.faces = self.faces[np.sort(distinct)]
        self.faces = self.faces[self._patches().any(axis=1)]
        if not len(self.faces):
            raise InputError("no face of the mesh has any area")

        turn, open_edges = self._facing_inward()
        self.faces[turn] = self.faces[turn, ::-1]
        self.faces.flags.writeable = False
        notes = [f"turned {turn.sum():,} of {turn.size:,} faces to face outward"] if turn.any() else []
        notes += [f"the mesh is open along {open_edges:,} edges; a fit closes it"] if open_edges else []
        self.notes = tuple(notes)

    @property
    def bounds(self) -> Array:
        """The low and the high corner of the box around the faces: (2, 3)."""
        corners = self.vertices[self.faces]
        return np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))])

    @property
    def area(self) -> float:
        return float(np.linalg.norm(self._patches(), axis=1).sum())

    def sample(self, count: int, seed: int = 0) -> PointCloud:
        """Random points, shared among the faces by area, each with its face's normal."""
        count, rng = whole_number("count", count, least=2), np.random.default_rng(seed)
        patches = self._patches()
        ends = np.cumsum(np.linalg.norm(patches, axis=1))
        face = np.searchsorted(ends, (np.arange(count) + rng.random(count)) / count * ends[-1])
        weights = rng.dirichlet(np.ones(3), count)
        return PointCloud(np.einsum("pc,pcx->px", weights, self.vertices[self.faces[face]]), patches[face])

    def _patches(self) -> Array:
        """Each face's normal times its area."""
        a, b, c = self.vertices[self.faces.T]
        return np.cross(b - a, c - a) / 2

    def _facing_inward(self) -> tuple[NDArray[np.bool_], int]:
        """Which faces to turn, and the number of edges that have only one face."""
        start, end = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        keys = np.minimum(start, end) * len(self.vertices) + np.maximum(start, end)
        _, edge, sharing = np.unique(keys, return_inverse=True, return_counts=True)
        # Side s belongs to face s // 3. `sides` (2, E) pairs those that share an edge with no third.
        paired = np.flatnonzero(sharing[edge] == 2)
        sides = paired[np.argsort(edge[paired])].reshape(-1, 2).T
        # Neighbours that agree run along their common edge in opposite directions.
        signs, piece = agreeing_signs(len(self.faces), sides // 3, start[sides[0]] == start[sides[1]])
        patches, centres = self._patches(), self.vertices[self.faces].mean(axis=1)
        # Each piece keeps the winding that most of its area was given.
        signs *= np.where(np.bincount(piece, signs * np.linalg.norm(patches, axis=1)) < 0, -1, 1)[piece]

        # An open piece has no inside of its own. Together they are taken for one body, wound as given.
        is_open = np.isin(piece, piece[np.flatnonzero(sharing[edge] != 2) // 3])
        body = np.unique(np.where(is_open, -1, piece), return_inverse=True)[1]
        volume = volumes(centres, signs[:, None] * patches, body)
        signs *= np.where(volume < 0, -1, 1)[body]
        # A body within another is a cavity only if it was given wound against the largest.
        hollow = cavities(centres, signs[:, None] * patches, body) & (volume * max(volume, key=abs) < 0)
        return (signs < 0) != hollow[body], int(np.sum(sharing == 1))
