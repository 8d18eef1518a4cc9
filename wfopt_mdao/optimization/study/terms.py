"""What an objective and a constraint must say about a design. Each kind is one file in `terms`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study.design import Design, Slopes
from wfopt_mdao.optimization.study.learning import learned_loads, learned_worth
from wfopt_mdao.optimization.study.steering import Steering
from wfopt_mdao.plant.case import Case

if TYPE_CHECKING:
    from wfopt_mdao.optimization.study.study import Study

_STEP = 1e-2  # m, of central differences


class Term(ABC):
    name: str

    @abstractmethod
    def steering(self, study: "Study", design: Design, spots: Array) -> Steering:
        """Its cheap form near a design. `spots` are places that turbines may take."""

    def figures(self, study: "Study", design: Design) -> dict[str, Any]:
        """Plain values for the summary, by their keys there."""
        return {}


class Objective(Term):
    """More is better."""

    is_energy = False  # whether it is the AEP and nothing else
    is_priced = False  # whether it depends on the design's costs, and so on its network
    nodes = 20  # along each side of the site, at which terms that give no cheap form are learned
    variables: "Variables | None" = None  # those that it brings, which are a design's `others`

    shown = 0.0  # the factor by which progress shows its value; 0 where the AEP or the LCOE says it

    @classmethod
    def of(cls, case: Case) -> "Objective":
        return cls()

    @abstractmethod
    def value(self, study: "Study", design: Design) -> float:
        """On the case's own model, and on the design's network."""

    def smooth(self, study: "Study", design: Design, wec: float = 1.0) -> tuple[float, Slopes]:
        """The value that gradients follow, with its slopes. `wec` widens the wakes."""
        return self.value(study, design), _differences(partial(self.value, study), design)

    def per_wh(self, study: "Study", design: Design) -> float:
        """What a Wh a year adds to the value, so that one scaling and one tolerance serve every objective."""
        return learned_worth(self, study, design)[0]

    def steering(self, study: "Study", design: Design, spots: Array) -> Steering:
        """All but the energy itself."""
        return Steering(worth=learned_worth(self, study, design)[1], is_learned=True)

    def weights(self, study: "Study") -> Array | None:
        """What a Wh counts for in each condition, whatever the design; None if all count alike."""
        return None

    def output(self, study: "Study", design: Design) -> tuple[str, float] | None:
        """Any output of `build_problem` that serves: its name, and the Wh that one of its units is worth."""
        return None


class Constraint(Term):
    """Rows that are legal at or below zero."""

    rule = ""  # in words, for the report
    unit = "m"
    tolerance = 1e-3  # in that unit; within this a design is feasible
    scale = 1.0  # an excess that counts like standing a rotor diameter outside the site
    is_equality = False  # legal only at zero
    is_geometry = False  # of the site and the spacing, which every solver keeps through the study's `Rules`

    @classmethod
    def of(cls, case: Case) -> "Constraint | None":
        """The case's constraint of this kind, if it has one. Each class in `terms` is asked."""
        return None

    @abstractmethod
    def excess(self, study: "Study", design: Design) -> Array:
        """Of each row, exactly."""

    def smooth(self, study: "Study", design: Design, rows: np.ndarray) -> tuple[Array, Slopes]:
        """The excess that gradients follow in some rows, with its slopes."""
        excess = partial(self.excess, study)
        return excess(design)[rows], _differences(lambda each: excess(each)[rows], design)

    def steering(self, study: "Study", design: Design, spots: Array) -> Steering:
        return learned_loads(self, study, design)

    def labels(self, study: "Study", design: Design, names: Sequence[str]) -> Sequence[str]:
        """What each row is about. `names` are the turbines'."""
        return [f"row {row + 1}" for row in range(self.excess(study, design).size)]

    def broken(self, study: "Study", design: Design) -> Array:
        """By how much each row is broken, or zero."""
        excess = np.nan_to_num(self.excess(study, design), nan=1e9 * self.scale)
        return np.abs(excess) if self.is_equality else np.maximum(excess, 0.0)

    def violations(self, study: "Study", design: Design, names: Sequence[str]) -> list[str]:
        broken, labels = self.broken(study, design), self.labels(study, design, names)
        return [
            f"{self.name}: {labels[row]} is {f'{broken[row]:.4g} {self.unit}'.strip()} beyond its limit"
            for row in np.flatnonzero(broken > self.tolerance).tolist()
        ]


class Variables(NamedTuple):
    """Each scaled so that 1 is a large step."""

    start: Array
    lower: Array
    upper: Array


def _differences(function: Callable[[Design], Any], design: Design) -> Slopes:
    """By the points, for a term that gives no slopes of its own."""
    steps = _STEP * np.eye(design.points.size).reshape(-1, *design.points.shape)
    rises = [
        function(design.moved(design.points + step)) - function(design.moved(design.points - step))
        for step in steps
    ]
    return {"points": np.moveaxis(np.array(rises), 0, -1).reshape(*np.shape(rises[0]), -1, 2) / (2 * _STEP)}
