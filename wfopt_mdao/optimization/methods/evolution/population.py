"""A population of layouts, bred one generation at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.population import Population

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.methods.evolution.algorithms import make_algorithm
from wfopt_mdao.optimization.methods.evolution.moves import Moves
from wfopt_mdao.optimization.methods.evolution.penalty import Penalty
from wfopt_mdao.plant.evolution import EvolutionSettings

# The thesis compares one generation with the next, which stops DE whenever no child happens to win.
_PATIENCE = 25  # generations

Judge = Callable[[Array], tuple[float, float]]  # a layout's score, and its summed violations in m


class Evolution:
    """Each generation is seeded by its number, so one made from `as_data` goes on exactly as this would."""

    def __init__(
        self, settings: EvolutionSettings, moves: Moves, judge: Judge, seed: int, data: dict[str, Any]
    ) -> None:
        """`data` is from `as_data`, or else holds only the first `layouts` (P, N, 2)."""
        self._settings, self._moves, self._judge, self._seed = settings, moves, judge, seed
        self._algorithm = algorithm = make_algorithm(settings, moves, np.array(data["layouts"]))
        self.generation: int = data.get("generation", 1)
        self.converged: bool = data.get("converged", False)
        self._anchor = np.array(data.get("anchor", []))  # the survivors when convergence was last tested
        first = algorithm.ask()
        self._score(first)
        self.penalty = Penalty(settings.handling, *data.get("penalty", [float(first.get("score").mean())]))
        self._weigh(first)
        algorithm.tell(infills=first)
        if "particles" in data:
            positions, velocities = np.array(data["particles"])
            algorithm.particles = Population.new(X=positions, V=velocities)

    def breed(self) -> None:
        algorithm, settings = self._algorithm, self._settings
        algorithm.random_state = rng = np.random.default_rng([self._seed, self.generation])
        children = algorithm.ask()
        if settings.handling in ("repair", "grid"):
            for child in children:
                child.X = self._moves.repaired(child.X.reshape(-1, 2), rng).ravel()
        self._score(children)
        parents = algorithm.pop
        everyone = Population.merge(parents, children) if settings.algorithm == "ga" else parents
        self.penalty.adapt(float(np.mean(everyone.get("broken") == 0)))
        self.generation += 1
        self._weigh(parents)  # or they would keep the milder penalty of the generation that bore them
        self._weigh(children)
        algorithm.tell(infills=children)
        if self.generation % _PATIENCE == 0:
            now = self.layouts()
            self.converged = now.shape == self._anchor.shape and bool(
                np.linalg.norm(now - self._anchor, axis=-1).max() < settings.tolerance
            )
            self._anchor = now

    def layouts(self) -> Array:
        """The survivors (P, N, 2); of a swarm, each particle's best."""
        return self._algorithm.pop.get("X").reshape(len(self._algorithm.pop), -1, 2)

    def fittest(self) -> Array:
        return self.layouts()[np.argmin(self._algorithm.pop.get("F"))]

    def as_data(self) -> dict[str, Any]:
        data = {
            "layouts": self.layouts().tolist(),
            "generation": self.generation,
            "converged": self.converged,
            "anchor": self._anchor.tolist(),
            "penalty": [self.penalty.reference, self.penalty.factor],
        }
        if self._settings.algorithm == "pso":
            data["particles"] = [part.tolist() for part in self._algorithm.particles.get("X", "V")]
        return data

    def _score(self, group: Population) -> None:
        """Late in a run many children are copies, which cost no evaluation."""
        known = {one.X.tobytes(): (one.get("score"), one.get("broken")) for one in self._algorithm.pop}
        for one in group:
            if (key := one.X.tobytes()) not in known:
                known[key] = self._judge(one.X.reshape(-1, 2).copy())
            one.set_by_dict(score=known[key][0], broken=known[key][1])

    def _weigh(self, group: Population) -> None:
        fitness = self.penalty.fitness(group.get("score"), group.get("broken"), self.generation)
        group.set("F", fitness[:, None])
