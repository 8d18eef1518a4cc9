"""The cheap forms of a term, which are all that the search, the grids and the topology know of it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study.crowding import Crowding
from wfopt_mdao.optimization.study.design import Design
from wfopt_mdao.plant.case import Case

Field = Callable[[Array], Array]  # of places (M, 2), in m
_MOST_SUMS = 192  # those nearest to their limits
_STEP = 1.0  # m


@dataclass(frozen=True, eq=False)
class Steering:
    """Prices are in the yearly Wh that would make up for them."""

    worth: Field | None = None  # (M,): what a turbine on each place gains
    detail: float = math.inf  # m, of the finest features in `worth`
    # A network is priced as a shortest tree to the substations, and each turbine's share of a feeder.
    substations: Array = field(default_factory=lambda: np.empty((0, 2)))
    link: float = 0.0  # for each m of the tree
    feeder: float = 0.0  # for each m from a turbine to the nearest substation
    loads: Field | None = None  # (M, K); summed over the turbines, each must stay within its limit
    limits: Array = field(default_factory=lambda: np.empty(0))
    ambient: Field | None = None  # (M, rows of `crowding`): the intensity without neighbours, over its limit
    crowding: Crowding = field(default_factory=Crowding)
    weights: Array | None = None  # what a Wh counts for in each of the wind's conditions, if not 1
    is_learned: bool = False  # from one design, so that it is worth learning again from a better one

    def weighted(self, case: Case) -> Case:
        """For the cheap flows, which know neither a market nor operating rules."""
        case, wind = case.without_market(), case.wind
        if self.weights is not None:
            wind = replace(wind, probability=(wind.probability * self.weights).clip(max=1))
        return replace(case, wind=wind, operation=()) if case.operation or wind is not case.wind else case

    @staticmethod
    def barring(excess: Field, price: float) -> "Steering":
        """For a rule that each turbine keeps by itself. `price` is for each unit of its excess."""
        return Steering(worth=lambda places: -price * excess(places).clip(0))

    @staticmethod
    def joined(parts: Sequence["Steering"], design: Design, diameter: float) -> "Steering":
        """The first's cables, all worths, any crowding, and the tightest sums.

        The sums are scaled to diameters of movement.
        """
        worths = [part.worth for part in parts if part.worth]
        loads = [part.loads for part in parts if part.loads]
        joined = replace(
            parts[0],
            worth=(lambda places: np.sum([worth(places) for worth in worths], axis=0)) if worths else None,
            detail=min(part.detail for part in parts),
            is_learned=any(part.is_learned for part in parts),
        )
        for part in (part for part in parts if part.ambient):
            joined = replace(joined, ambient=part.ambient, crowding=part.crowding)
        if not loads:
            return joined

        def every(places: Array) -> Array:
            return np.hstack([load(places) for load in loads])

        here, limits = every(design.points), np.concatenate([part.limits for part in parts])
        rises = np.array([every(design.points + step) - here for step in _STEP * np.eye(2)])
        # Where no small move changes a sum, as with shadows, its limit gives the scale.
        scale = np.maximum(
            diameter / _STEP * np.linalg.norm(rises, axis=(0, 1)), 0.05 * np.abs(limits) + 1e-300
        )
        kept = np.argsort((limits - here.sum(axis=0)) / scale)[:_MOST_SUMS]
        return replace(
            joined, loads=lambda places: (every(places) / scale)[:, kept], limits=(limits / scale)[kept]
        )
