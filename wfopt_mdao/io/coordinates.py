"""Telling longitude and latitude from metres."""

import numpy as np

from wfopt_mdao.plant.validation import Array, InputError

PROJECT = "project them to metres first, such as to their UTM zone"


def refuse_degrees(points: Array) -> None:
    """Refuse points (P, 2) that span a few units, away from the origin but within a globe's range."""
    reach = np.abs(points).max(axis=1)
    if len(points) > 1 and np.ptp(points, axis=0).max() < 10 and reach.min() > 1 and reach.max() <= 360:
        x, y = points[0]
        raise InputError(
            f"coordinates such as ({x:.7g}, {y:.7g}) look like longitude and latitude; {PROJECT}"
        )
