"""One answer to a study. It is frozen, and passed whole."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from wfopt_mdao.arrays import Array

if TYPE_CHECKING:
    from wfopt_mdao.economics.cables import Network
    from wfopt_mdao.optimization.local.placements import Placement

# Derivatives by the fields of a `Design`, each in that field's shape, after any axis of rows.
# A field that is left out has no effect.
Slopes = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Design:
    points: Array  # m, (turbines, 2)
    heights: Array  # m
    schedule: Array | None  # degrees, (turbines, conditions); None: the case's own yaw
    substations: Array  # m, (S, 2); free ones give way to the turbines when the design is wired
    others: Array  # the further variables of a user's model
    network: "Network | None" = None  # the last that was found for it, or for the design that it came from
    placement: "Placement | None" = None  # how its turbines may move, if not as the case's variables say

    def __len__(self) -> int:
        return len(self.points)

    def moved(self, points: Array, placement: "Placement | None" = None) -> "Design":
        return replace(self, points=points, placement=placement)

    @property
    def xy(self) -> tuple[Array, Array]:
        x, y = self.points.T.copy()
        return x, y
