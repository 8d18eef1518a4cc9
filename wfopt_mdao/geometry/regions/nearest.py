"""The nearest piece of a border, from a binary tree of bounding boxes. `pieces.py` describes a piece."""

import math

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.regions.pieces import END, START
from wfopt_mdao.jit import entry, inner

_LEAF = 4  # pieces in a leaf, at most
_TIE = 1e-8  # m: distances this close are equal; ten times the rounding of UTM coordinates


def build_tree(pieces: Array) -> tuple[Array, Array]:
    """The pieces in tree order, and boxes (west, south, east, north). Node k has children 2k and 2k + 1."""
    count = len(pieces)
    depth = max(0, math.ceil(math.log2(count / _LEAF)))
    middle, order = pieces[:, START] + pieces[:, END], np.arange(count)
    for level in range(depth):  # halve every node across its longer side
        limits = np.arange(2**level + 1) * count // 2**level
        node = np.repeat(np.arange(2**level), np.diff(limits))
        low = np.minimum.reduceat(middle, limits[:-1])
        extent = np.maximum.reduceat(middle, limits[:-1]) - low
        axis = extent.argmax(axis=1)[node]
        place = (middle[np.arange(count), axis] - low[node, axis]) / (extent[node, axis] + 1)  # in [0, 1)
        moved = np.argsort(node + place, kind="stable")
        middle, order = middle[moved], order[moved]
    pieces = np.ascontiguousarray(pieces[order])
    low, high = np.minimum(pieces[:, START], pieces[:, END]), np.maximum(pieces[:, START], pieces[:, END])
    boxes = np.zeros((2 ** (depth + 1), 4))
    starts = np.arange(2**depth) * count // 2**depth
    for level in range(depth, -1, -1):  # the leaves' boxes, then those of each two siblings together
        low, high = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
        boxes[2**level : 2 ** (level + 1)] = np.hstack([low, high])
        starts = np.arange(0, 2**level, 2)
    return pieces, boxes


@inner(inline="always")
def _box_gap(boxes: Array, k: int, x: float, y: float) -> float:
    """The squared distance to box k."""
    dx = max(max(boxes[k, 0] - x, x - boxes[k, 2]), 0.0)
    dy = max(max(boxes[k, 1] - y, y - boxes[k, 3]), 0.0)
    return dx * dx + dy * dy


@inner()
def _to_piece(pieces: Array, k: int, x: float, y: float) -> tuple[float, float, float, float, float]:
    """The distance to piece k, the unit vector from its closest point, and its normal at that point."""
    ax, ay, bx, by = pieces[k, 0], pieces[k, 1], pieces[k, 2], pieces[k, 3]
    cx, cy, radius = pieces[k, 4], pieces[k, 5], pieces[k, 6]
    # A point is abreast of a piece if its closest point lies between the ends.
    if radius == 0:
        nx, ny, dx, dy = cx, cy, bx - ax, by - ay
        abreast = (x - ax) * dx + (y - ay) * dy >= 0 >= (x - bx) * dx + (y - by) * dy
        height = (x - ax) * nx + (y - ay) * ny
    else:
        dx, dy = x - cx, y - cy
        reach = math.copysign(math.sqrt(dx * dx + dy * dy), radius)
        abreast = reach != 0 and (ax - cx) * dy - (ay - cy) * dx >= 0 >= (bx - cx) * dy - (by - cy) * dx
        nx, ny, height = dx / reach, dy / reach, reach - radius
    if abreast:
        side = math.copysign(1.0, height)
        return abs(height), side * nx, side * ny, nx, ny
    if (bx - ax) * (2 * x - ax - bx) + (by - ay) * (2 * y - ay - by) > 0:  # b is the closer end
        ax, ay = bx, by
    if radius != 0:
        nx, ny = (ax - cx) / radius, (ay - cy) / radius
    distance = math.sqrt((x - ax) ** 2 + (y - ay) ** 2)
    if distance == 0:
        return 0.0, nx, ny, nx, ny
    return distance, (x - ax) / distance, (y - ay) / distance, nx, ny


@entry(allocates=True)
def signed_distance(pieces: Array, boxes: Array, xs: Array, ys: Array, out: Array) -> int:
    """Fill the rows of `out` (4, P): signed distance, its two derivatives, and 1 where the sign is in doubt.

    Of the pieces that tie at a vertex, the one that faces the point most squarely gives the sign. Doubt
    remains where two face it equally and disagree, as where a circle touches a line.
    Returns the count of such points.
    """
    leaves, count, doubts = boxes.shape[0] // 2, pieces.shape[0], 0
    stack = np.empty(64, np.int64)  # nodes still to visit: at most one for each level of the tree
    for i in range(xs.size):
        x, y = xs[i], ys[i]
        # Of the nearest piece so far: the distance, the unit vector from it, and its normal.
        best, ux, uy, own_x, own_y = math.inf, math.nan, math.nan, 0.0, 0.0
        # Of all that tie with it: how squarely one faces the point, or away, and the sum of the normals.
        outside = inside = sum_x = sum_y = 0.0
        stack[0] = 1
        top = 1
        while top:
            top -= 1
            node = stack[top]
            if _box_gap(boxes, node, x, y) > (best + _TIE) ** 2:
                continue
            if node < leaves:  # a parent: visit its nearer child first
                nearer = int(_box_gap(boxes, 2 * node + 1, x, y) < _box_gap(boxes, 2 * node, x, y))
                stack[top] = 2 * node + 1 - nearer
                stack[top + 1] = 2 * node + nearer
                top += 2
                continue
            for k in range((node - leaves) * count // leaves, (node - leaves + 1) * count // leaves):
                distance, vx, vy, nx, ny = _to_piece(pieces, k, x, y)
                if not distance <= best + _TIE:
                    continue
                if distance < best - _TIE:
                    outside = inside = sum_x = sum_y = 0.0
                if distance < best:
                    best, ux, uy, own_x, own_y = distance, vx, vy, nx, ny
                facing = vx * nx + vy * ny
                outside, inside = max(outside, facing), max(inside, -facing)
                sum_x, sum_y = sum_x + nx, sum_y + ny
        sign = 1.0 if outside >= inside else -1.0
        ux, uy = sign * ux, sign * uy
        if best <= _TIE:  # on the border: the normal, or at a vertex the bisector of the normals
            size = math.sqrt(sum_x * sum_x + sum_y * sum_y)
            ux, uy = (sum_x / size, sum_y / size) if size > 1e-9 else (own_x, own_y)
        doubt = _TIE < best < math.inf and abs(outside - inside) < 1e-6
        doubts += doubt
        out[0, i] = sign * best if best < math.inf else math.nan
        out[1, i] = ux
        out[2, i] = uy
        out[3, i] = doubt
    return doubts
