"""The flow in two halves on whole arrays: every pair's wake, and their merging. Memory goes as N² C."""

from collections.abc import Mapping

import numpy as np

from wfopt_mdao.flow.equations import Equations, Fields
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol
from wfopt_mdao.plant.validation import Array

Arrays = dict[str, Array]


def _turbine(equations: Equations, role: str) -> Fields:
    given = equations.fields(lambda name: symbol(f"{role} {name}"))
    return equations.fields(given, **equations.place(given, symbol), ct=equations.thrust(given))


def _as_both(turbines: Mapping[str, Array]) -> Arrays:
    """Arrays of shape (N) or (N, C), placed on the axes (source, target, condition) in each role."""
    return {
        f"{role} {name}": np.expand_dims(values.reshape(len(values), -1), axis)
        for role, axis in (("source", 1), ("target", 0))
        for name, values in turbines.items()
    }


class PairWakes:
    """`Equations.wake` of every pair: turbines' arrays in, arrays of shape (source, target, C) out."""

    def __init__(self, equations: Equations) -> None:
        self._fixed, self._ground = equations.conditions | _as_both(equations.turbines), equations.ground
        wake = equations.wake(_turbine(equations, "source"), _turbine(equations, "target"), symbol)
        self._formula = Elementwise(wake)

    def _point(self, turbines: Arrays) -> Arrays:
        return self._fixed | _as_both(self._ground.by_condition(turbines))

    def __call__(self, turbines: Arrays) -> Arrays:
        return self._formula(self._point(turbines))

    def tangent(self, turbines: Arrays, seeds: Arrays) -> Arrays:
        return self._formula.tangent(self._point(turbines), _as_both(seeds))

    def adjoint(self, turbines: Arrays, seeds: Arrays, wrt: tuple[str, ...]) -> Arrays:
        names = tuple(f"{role} {name}" for role in ("source", "target") for name in wrt)
        gradient = self._formula.adjoint(self._point(turbines), seeds, names)
        return {name: gradient[f"source {name}"][:, 0] + gradient[f"target {name}"][0] for name in wrt}


class MergedWakes:
    """The turbines' states (N, C) from their `inputs` (N) and the results of `PairWakes`."""

    def __init__(self, equations: Equations) -> None:
        self._fixed = equations.conditions | {"diameter": equations.turbines["diameter"][:, None]}
        self._ground = equations.ground
        self.inputs = ("x", "y", "height") if self._ground.grid else ("height",)  # of the ambient speed
        turbine = equations.fields(symbol, ambient=equations.ambient(symbol, symbol))
        terms, states = {}, {}
        for merge in equations.merges:
            ambient, total = merge.ambient(turbine, symbol), f"total {merge.effect}"
            terms[total] = merge.by.term(symbol(merge.effect), ambient) * symbol(f"counts {merge.effect}")
            states[merge.state] = merge.by.state(symbol(total), ambient)
        self._merges, self._terms, self._states = equations.merges, Elementwise(terms), Elementwise(states)

    def _points(self, given: Arrays) -> tuple[Arrays, Arrays]:
        """The inputs of the two formulas."""
        turbines = self._fixed | {name: given[name][:, None] for name in self.inputs}
        if self._ground.grid:
            local = self._ground.by_condition(self._ground.at(*(given[name] for name in self.inputs)))
            turbines |= {name: local[name] for name in self._ground.by_sector}
        pairs = given | turbines
        for merge in self._merges:
            effect = given[merge.effect]
            source = np.arange(len(effect))[:, None, None]
            pairs[f"counts {merge.effect}"] = np.asarray(
                merge.by.counted(1.0, source == effect.argmax(axis=0))
            )
        return pairs, turbines | _over_sources(self._terms(pairs))

    def __call__(self, given: Arrays) -> Arrays:
        return self._states(self._points(given)[1])

    def tangent(self, given: Arrays, seeds: Arrays) -> Arrays:
        pairs, turbines = self._points(given)
        own = {name: seeds[name][:, None] for name in self.inputs if name in seeds}
        return self._states.tangent(turbines, own | _over_sources(self._terms.tangent(pairs, seeds | own)))

    def adjoint(self, given: Arrays, seeds: Arrays, wrt: tuple[str, ...]) -> Arrays:
        pairs, turbines = self._points(given)
        totals = self._states.adjoint(turbines, seeds, (*self.inputs, *self._terms.outputs))
        direct = {name: totals.pop(name) for name in self.inputs}
        gradient = self._terms.adjoint(pairs, totals, wrt)
        return {name: part + direct.get(name, 0) for name, part in gradient.items()}


def _over_sources(terms: Arrays) -> Arrays:
    return {name: term.sum(axis=0) for name, term in terms.items()}
