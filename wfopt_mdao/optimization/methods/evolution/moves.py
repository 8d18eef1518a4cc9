"""Cirillo's mutation (ch. 5.2.1) and repairs (ch. 5.4.3 and 6.2.2), on points (N, 2) in m."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE, Rules
from wfopt_mdao.geometry.placing.starts import random_inside

_MUTATED_SHARE = 0.1  # of the turbines, at most
_TRIES = 32  # for each turbine, in each round
_ROUNDS, _ROUNDS_NEARBY = 12, 6
_ROUNDING = 1e-6  # m; neighbouring nodes are exactly the spacing apart


@dataclass(frozen=True, eq=False)
class Moves:
    """With `nodes`, turbines go only to those."""

    rules: Rules
    spots: Array
    step: float  # m, the standard deviation of a repair
    nodes: Array | None = None

    def mutated(self, points: Array, rng: np.random.Generator) -> Array:
        """Up to a tenth of the turbines, and at least one, jump to random legal places."""
        points = points.copy()
        count = rng.integers(1, max(int(_MUTATED_SHARE * len(points)), 1) + 1)
        for turbine in rng.choice(len(points), count, replace=False):
            tries = self._anywhere(1, rng)[0]
            free = tries[self._legal(tries, np.delete(points, turbine, axis=0))]
            if len(free):
                points[turbine] = free[0]
        return points

    def repaired(self, points: Array, rng: np.random.Generator) -> Array:
        """Turbines that break a rule go to legal places drawn from a normal distribution around them.

        Those that find none, or that stand on nodes, look anywhere. On a full site some may stay illegal.
        """
        mended = points.copy()
        for done in range(_ROUNDS):
            bad = self._offenders(mended)
            if not bad.any():
                break
            if self.nodes is None and done < _ROUNDS_NEARBY:
                tries = rng.normal(points[bad, None], self.step, (bad.sum(), _TRIES, 2))
            else:
                tries = self._anywhere(int(bad.sum()), rng)
            legal = self._legal(tries.reshape(-1, 2), mended[~bad]).reshape(len(tries), -1)
            found = legal.any(axis=1)
            # Two may land on each other; the next round moves one of them again.
            mended[np.flatnonzero(bad)[found]] = tries[found, legal[found].argmax(axis=1)]
        return mended

    def _offenders(self, points: Array) -> NDArray[np.bool_]:
        """The turbines outside, and one of each pair that is too close."""
        bad = self.rules.outside(points) > TOLERANCE
        pairs, short = self.rules.crowded(points)
        first, second = pairs[short > TOLERANCE].T
        blamed = np.where(second < len(points), second, first)  # never a fixed turbine
        bad[blamed[~bad[first]]] = True
        repeated = np.ones(len(points), dtype=bool)  # which a spacing of zero would allow
        repeated[np.unique(points @ [1, 1j], return_index=True)[1]] = False
        return bad | repeated

    def _anywhere(self, count: int, rng: np.random.Generator) -> Array:
        """Places (count, tries, 2) on the site."""
        if self.nodes is not None:
            return np.array([rng.permutation(self.nodes) for _ in range(count)])
        return random_inside(self.rules, self.spots, count * _TRIES, rng).reshape(count, _TRIES, 2)

    def _legal(self, places: Array, others: Array) -> NDArray[np.bool_]:
        room = self.rules.clearance(places, others)
        return (room >= max(self.rules.spacing - _ROUNDING, TOLERANCE)) & self.rules.boundary.contains(
            *places.T.copy()
        )
