"""Graft a region of one layout onto another.

Distant regions of a large farm hardly affect each other, so a layout that is worse as a whole may still hold
the best arrangement of one parcel.
"""

import numpy as np

from wfopt_mdao.arrays import Array


def spliced(host: Array, donor: Array, rng: np.random.Generator) -> Array:
    """`host`, with the turbines of `donor` within a random circle that holds as many of each."""
    centre = host[rng.integers(len(host))]
    centre = centre + 3 * rng.random() ** 2 * (centre - host.mean(axis=0))  # from afar, a straight cut
    reach = np.linalg.norm(np.array([host, donor]) - centre, axis=2)
    order, radii = np.argsort(reach), np.sort(reach)
    # A wide ring that is empty in both, such as between parcels, is the likeliest cut.
    gaps = np.maximum(radii[:, 1:].min(axis=0) - radii[:, :-1].max(axis=0), 0)
    count = 1 + rng.choice(gaps.size, p=gaps / gaps.sum()) if gaps.any() else 0
    return np.vstack([donor[order[1, :count]], host[order[0, count:]]])
