"""The flow in two halves on whole arrays: every pair's wake, and their merging. Memory goes as N² C."""

from collections.abc import Mapping

import numpy as np

from wfopt_mdao.flow.equations import Equations, Fields
from wfopt_mdao.flow.formula.elementwise import Elementwise
from wfopt_mdao.flow.formula.expression import symbol
from wfopt_mdao.plant.validation import Array

Arrays = dict[str, Array]
_ROLES = ("source", "target")


def _turbine(equations: Equations, role: str) -> Fields:
    def given(name: str) -> object:
        return symbol(f"{role} {name}")

    derived = equations.place(given, symbol) | {"ct": equations.thrust(given)}
    return lambda name: derived[name] if name in derived else given(name)


def _as(role: str, turbines: Mapping[str, Array]) -> Arrays:
    """Arrays of shape (N) or (N, C), placed on the axes (source, target, condition)."""
    return {
        f"{role} {name}": np.expand_dims(values.reshape(len(values), -1), 1 if role == "source" else 0)
        for name, values in turbines.items()
    }


def _as_both(turbines: Mapping[str, Array]) -> Arrays:
    return _as("source", turbines) | _as("target", turbines)


class PairWakes:
    """`Equations.wake` of every pair: turbines' arrays in, arrays of shape (source, target, C) out."""

    def __init__(self, equations: Equations) -> None:
        self._fixed = equations.conditions | _as_both(equations.turbines)
        self._formula = Elementwise(equations.wake(*(_turbine(equations, role) for role in _ROLES), symbol))

    def __call__(self, turbines: Arrays) -> Arrays:
        return self._formula(self._fixed | _as_both(turbines))

    def tangent(self, turbines: Arrays, seeds: Arrays) -> Arrays:
        return self._formula.tangent(self._fixed | _as_both(turbines), _as_both(seeds))

    def adjoint(self, turbines: Arrays, seeds: Arrays, wrt: tuple[str, ...]) -> Arrays:
        names = tuple(f"{role} {name}" for role in _ROLES for name in wrt)
        gradient = self._formula.adjoint(self._fixed | _as_both(turbines), seeds, names)
        return {name: gradient[f"source {name}"][:, 0] + gradient[f"target {name}"][0] for name in wrt}


class MergedWakes:
    """The turbines' states (N, C) from their `height` (N) and the results of `PairWakes`."""

    def __init__(self, equations: Equations) -> None:
        self._conditions = equations.conditions
        ambient = equations.ambient(symbol, symbol)
        merge = equations.physics.superposition
        self._terms = Elementwise({"total": merge.term(symbol("loss"), ambient)})
        self._states = Elementwise({"speed": merge.speed(symbol("total"), ambient)})

    def _points(self, given: Arrays) -> tuple[Arrays, Arrays]:
        """The inputs of the two formulas."""
        turbines = self._conditions | {"height": given["height"][:, None]}
        pairs = given | turbines
        return pairs, turbines | _over_sources(self._terms(pairs))

    def __call__(self, given: Arrays) -> Arrays:
        return self._states(self._points(given)[1])

    def tangent(self, given: Arrays, seeds: Arrays) -> Arrays:
        pairs, turbines = self._points(given)
        own = {name: seeds[name][:, None] for name in seeds.keys() & {"height"}}
        return self._states.tangent(turbines, own | _over_sources(self._terms.tangent(pairs, seeds | own)))

    def adjoint(self, given: Arrays, seeds: Arrays, wrt: tuple[str, ...]) -> Arrays:
        pairs, turbines = self._points(given)
        totals = self._states.adjoint(turbines, seeds, ("height", *self._terms.outputs))
        direct = {"height": totals.pop("height")}
        return {
            name: part + direct.get(name, 0) for name, part in self._terms.adjoint(pairs, totals, wrt).items()
        }


def _over_sources(terms: Arrays) -> Arrays:
    return {name: term.sum(axis=0) for name, term in terms.items()}
