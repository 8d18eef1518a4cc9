"""The state of a search: the best layouts so far, and the annealing chains that work on them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array

_KEPT = 24
SAME = 1e-3  # of one turbine's energy: layouts this close in value are taken for one
_FIRST_TEMPERATURE = 0.005
_MOVES_PER_TURBINE = 50  # in one chain's run from warm to cold


@dataclass(frozen=True, eq=False)
class Found:
    value: float  # on the frozen-thrust flow, in units of one unwaked turbine's energy
    points: Array
    kind: str  # of the start that it comes from


@dataclass(frozen=True, eq=False)
class Chain:
    present: Found
    best: Found
    temperature: float  # before cooling
    length: int  # moves
    part: float = 0.0  # of the way from warm to cold
    moves: int = 0  # made in all its runs


def best_distinct(found: Iterable[Found]) -> list[Found]:
    kept: list[Found] = []
    for each in sorted(found, key=lambda each: -each.value):
        if len(kept) < _KEPT and (not kept or kept[-1].value - each.value > SAME):
            kept.append(each)
    return kept


@dataclass(eq=False)
class Pool:
    best: list[Found] = field(default_factory=list)
    chains: list[Chain] = field(default_factory=list)
    starts: int = 0
    rounds: int = 0

    @property
    def moves(self) -> int:
        return sum(chain.moves for chain in self.chains)

    def add(self, found: Iterable[Found]) -> None:
        self.best = best_distinct([*self.best, *found])

    def rescore(self, scored: Callable[[Found], Found]) -> None:
        self.best = best_distinct(map(scored, self.best))
        self.chains = [replace(c, present=scored(c.present), best=scored(c.best)) for c in self.chains]

    def renew(self, count: int, rng: np.random.Generator) -> None:
        """Have at least `count` chains. One that has cooled begins again from one of the better layouts."""
        while len(self.chains) < count:
            parent = self.best[len(self.chains) % len(self.best)]
            self.chains.append(
                Chain(parent, parent, _FIRST_TEMPERATURE, _MOVES_PER_TURBINE * len(parent.points))
            )
        for k, chain in enumerate(self.chains):
            if chain.part >= 1:
                parent = self.best[int(len(self.best) * rng.random() ** 3)]
                self.chains[k] = replace(chain, present=parent, best=parent, part=0.0)

    def as_data(self) -> dict[str, Any]:
        def plain(found: Found) -> dict[str, Any]:
            return vars(found) | {"points": found.points.tolist()}

        chains = [vars(c) | {"present": plain(c.present), "best": plain(c.best)} for c in self.chains]
        return vars(self) | {"best": list(map(plain, self.best)), "chains": chains}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Pool":
        def found(plain: dict[str, Any]) -> Found:
            return Found(plain["value"], np.array(plain["points"], dtype=float), plain["kind"])

        chains = [
            Chain(**c | {"present": found(c["present"]), "best": found(c["best"])}) for c in data["chains"]
        ]
        return cls(list(map(found, data["best"])), chains, data["starts"], data["rounds"])
