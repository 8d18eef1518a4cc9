"""How a design's turbines may move in a gradient stage: not at all, or each freely. A grid is another way."""

from typing import Any, ClassVar

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import SpacingRules
from wfopt_mdao.geometry.spacing import Pairs, all_pairs, closest_pairs
from wfopt_mdao.groups.problem import POSITIONS, add_positions
from wfopt_mdao.optimization.study import Design, Study

_PAIRS_PER_TURBINE = 3  # as many as touch in a closest packing


class Placement:
    """Its turbines are held. One that moves them has `variables`, each scaled to move a turbine about 1 m."""

    moves: ClassVar[bool] = False
    label: ClassVar[str] = "gradients"  # of its stages' records
    mode: ClassVar[str] = "rev"  # of OpenMDAO's derivatives

    def energy_unit(self, count: int) -> float:
        """In unwaked turbines. With lengths in rotor diameters, it brings the curvature near one."""
        return 1 / 100

    def declare(self, model: om.Group, study: Study, is_bounded: bool) -> None:
        """Its design variables. Under aggregates a step can go far, unless it `is_bounded`."""

    def put(self, problem: om.Problem, design: Design) -> None:
        for name, values in zip(POSITIONS, design.points.T, strict=True):
            problem.set_val(name, values)

    def taken(self, problem: om.Problem, design: Design) -> Design:
        """The design where the problem now has it."""
        return design

    def pairs(self, rules: SpacingRules, design: Design) -> Pairs:
        """Those that a stage from this design keeps apart; as many for any design."""
        return all_pairs(0)

    def described(self) -> dict[str, Any]:
        """For a result's details."""
        return {}

    def chained(self, slopes: Array) -> Array:
        """From slopes (rows, turbines, 2) by the points to slopes (rows, variables)."""
        return np.empty((len(slopes), 0))

    def stepped(self, design: Design, step: Array) -> Design:
        return design


class Free(Placement):
    moves = True

    def declare(self, model: om.Group, study: Study, is_bounded: bool) -> None:
        assert study.case.site
        add_positions(model, study.case.site, study.case.turbine.diameter, is_bounded)

    def taken(self, problem: om.Problem, design: Design) -> Design:
        return design.moved(np.column_stack([problem.get_val(name) for name in POSITIONS]))

    def pairs(self, rules: SpacingRules, design: Design) -> Pairs:
        count, everyone = len(design), rules.with_fixed(design.points) @ rules.metric
        possible = count * (count - 1) // 2 + count * len(rules.fixed)
        return closest_pairs(everyone, min(_PAIRS_PER_TURBINE * count, possible), count)

    def chained(self, slopes: Array) -> Array:
        return slopes.reshape(len(slopes), -1)

    def stepped(self, design: Design, step: Array) -> Design:
        return design.moved(design.points + step.reshape(-1, 2))


HELD, FREE = Placement(), Free()


def placement_of(study: Study, design: Design) -> Placement:
    return design.placement or (FREE if "position" in study.case.optimize.variables else HELD)
