"""The steepest angle at which the wind meets a rotor."""

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.case import Case
from wfopt_mdao.siting.places import ground_at

_REACH = 5.0  # hub heights
# Three rings that cut a disc of radius 1 into equal areas.
_NODES = np.sqrt([1 / 6, 1 / 2, 5 / 6])[:, None] * np.exp(
    2j * np.pi * (np.arange(8) + np.arange(3)[:, None] / 3) / 8
)
_DISC = np.column_stack([_NODES.real.ravel(), _NODES.imag.ravel()])


def inflow_angles(case: Case, points: Array, heights: Array) -> Array:
    """(4, points): in degrees, with its slopes by x, y and height.

    It is the steepest of a grid's sectors. Without those, the wind follows the plane that fits the ground
    within five hub heights, as IEC 61400-1:2005 has it.
    """
    if (grid := case.wind.grid) and grid.inflow is not None:
        from wfopt_mdao.geometry.terrain.resource import resource_at  # an even wind needs none of it

        field = resource_at(grid, points[:, 0], points[:, 1], heights)["inflow"]
        steepest = field[:, np.arange(len(points)), np.abs(field[0]).argmax(axis=1)]
        return steepest * np.sign(steepest[0])
    radius = _REACH * heights[:, None]
    level, east, north = ground_at(
        case, points[:, :1] + radius * _DISC[:, 0], points[:, 1:] + radius * _DISC[:, 1]
    )
    outward = _REACH * (east * _DISC[:, 0] + north * _DISC[:, 1]) - level / heights[:, None]
    plane, *changes = np.array([level, east, north, outward]) @ np.linalg.pinv(_DISC).T / radius
    rise = np.hypot(*plane.T)
    slopes = (np.array(changes) * plane).sum(axis=-1) / (np.maximum(rise, 1e-12) * (1 + rise**2))
    return np.degrees(np.vstack([np.arctan(rise), slopes]))
