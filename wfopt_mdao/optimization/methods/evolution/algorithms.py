"""pymoo's algorithms, set up as in Cirillo's ch. 4.3 and 5.2. A layout is the row x0, y0, x1, y1, ..."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.config import Config
from pymoo.core.algorithm import Algorithm
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.selection import Selection
from pymoo.core.termination import NoTermination

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.methods.evolution.moves import Moves
from wfopt_mdao.plant.evolution import EvolutionSettings


def make_algorithm(settings: EvolutionSettings, moves: Moves, layouts: Array) -> Algorithm:
    """Ready for `ask` and `tell`; the first `ask` gives `layouts` (P, N, 2) back."""
    Config.warnings["not_compiled"] = False  # it would print to stdout, about parts that these do not use
    size, first = settings.population, layouts.reshape(len(layouts), -1)
    if settings.algorithm == "ga":
        # Only the parents survive, and children fill the rest of each generation.
        parents = min(max(round(settings.parents * size), 2), size - 1)
        algorithm = GA(
            pop_size=parents,
            n_offsprings=size - parents,
            sampling=first,
            selection=_Couples(parents),
            crossover=_TurbineCrossover(),
            mutation=_Jump(moves, settings.mutation),
            eliminate_duplicates=False,
        )
    elif settings.algorithm == "pso":
        algorithm = PSO(
            pop_size=size,
            sampling=first,
            w=settings.inertia,
            c1=settings.learning,
            c2=settings.learning,
            adaptive=False,
            initial_velocity="zero",
            pertube_best=False,
        )
    else:
        # Eq. 4.4's rate of crossover, for fitnesses that are nearly equal.
        algorithm = DE(
            size, sampling=first, variant="DE/rand/1/bin", F=settings.scaling, CR=1 - 1 / size, prob_mut=0.0
        )
    # A margin, since pymoo redraws whatever leaves the box, and the best places are on the border.
    corners = np.reshape(moves.rules.site.bounds, (2, 2))
    low, high = np.tile(corners + 0.1 * np.ptp(corners, axis=0) * [[-1], [1]], layouts.shape[1])
    return algorithm.setup(Problem(n_var=low.size, xl=low, xu=high), termination=NoTermination())


class _Couples(Selection):
    """Two different parents at random, from the fittest."""

    def __init__(self, parents: int) -> None:
        super().__init__()
        self.parents = parents

    def _do(self, problem: Any, pop: Any, n_select: int, n_parents: int, **context: Any) -> Array:
        fittest = np.argsort(pop.get("F")[:, 0], kind="stable")[: self.parents]
        return context["random_state"].permuted(np.tile(fittest, (n_select, 1)), axis=1)[:, :n_parents]


class _TurbineCrossover(Crossover):
    """Uniform, with a turbine's two coordinates as one gene."""

    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)

    def _do(self, problem: Any, parents: Array, *_: Any, **context: Any) -> Array:
        mother = context["random_state"].random((parents.shape[1], problem.n_var // 2)) < 0.5
        return np.where(mother.repeat(2, axis=1), parents[0], parents[1])[None]


class _Jump(Mutation):
    def __init__(self, moves: Moves, chance: float) -> None:
        super().__init__(prob=1.0)  # pymoo would mutate every child, and then throw most of that away
        self.moves, self.chance = moves, chance

    def _do(self, problem: Any, rows: Array, *_: Any, **context: Any) -> Array:
        rng, rows = context["random_state"], rows.copy()
        for child in np.flatnonzero(rng.random(len(rows)) < self.chance):
            rows[child] = self.moves.mutated(rows[child].reshape(-1, 2), rng).ravel()
        return rows
