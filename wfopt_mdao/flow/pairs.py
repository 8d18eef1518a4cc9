"""The flow in two halves on whole arrays: every pair's wake, and their merging. Memory goes as N² C."""

from collections.abc import Mapping

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.equations import Equations, Fields
from wfopt_mdao.flow.inputs import Arrays as Arrays
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol


def _turbine(equations: Equations, role: str) -> Fields:
    given = equations.fields(lambda name: symbol(f"{role} {name}"))
    return equations.fields(given, **equations.place(given, symbol), ct=equations.thrust(given, symbol))


def as_columns(equations: Equations, slots: Mapping[str, Array]) -> Arrays:
    """With those that have one value for each turbine as (N, 1)."""
    return {
        name: v[:, None] if v.ndim == 1 and name not in equations.conditions else v
        for name, v in slots.items()
    }


class PairWakes:
    """The effects of every pair: turbines' arrays in, arrays of shape (source, target, C) out."""

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        pair = (_turbine(equations, "source"), _turbine(equations, "target"), symbol)
        self._formula = Elementwise(equations.wake(*pair) | equations.blockage(*pair))

    def _in_roles(self, slots: Arrays) -> Arrays:
        """Each turbine's, placed on the axes (source, target, condition) in each role."""
        found = {name: values for name, values in slots.items() if name in self._equations.conditions}
        return found | {
            f"{role} {name}": np.expand_dims(values, axis)
            for role, axis in (("source", 1), ("target", 0))
            for name, values in as_columns(self._equations, slots).items()
            if name not in found
        }

    def _point(self, slots: Arrays) -> Arrays:
        equations = self._equations
        return self._in_roles(
            equations.conditions | equations.turbines | equations.ground.by_condition(slots)
        )

    def __call__(self, slots: Arrays) -> Arrays:
        return self._formula(self._point(slots))

    def tangent(self, slots: Arrays, seeds: Arrays) -> Arrays:
        return self._formula.tangent(self._point(slots), self._in_roles(seeds))

    def adjoint(self, slots: Arrays, seeds: Arrays, wrt: tuple[str, ...]) -> Arrays:
        found = self._formula.adjoint(
            self._point(slots), seeds, tuple(self._in_roles({k: slots[k] for k in wrt}))
        )
        return {
            k: found[k] if k in found else found[f"source {k}"][:, 0] + found[f"target {k}"][0] for k in wrt
        }


class MergedWakes:
    """The turbines' states (N, C) from their `inputs` and the results of `PairWakes`."""

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        self._place = ("x", "y", "height") if equations.ground.grid else ("height",)
        ambient = ("rotor_diameter", "wind_speeds", "turbulence_intensities")
        self.inputs = (*self._place, *(name for name in equations.free if name in ambient))
        turbine = equations.fields(symbol, ambient=equations.ambient(equations.fields(symbol), symbol))
        terms = equations.terms({name: symbol(name) for name in equations.effects}, turbine, symbol)
        self._terms = Elementwise(
            {f"total {name}": term * symbol(f"counts {name}") for name, term in terms.items()}
        )
        self._states = Elementwise(equations.solved(turbine, symbol))

    def _points(self, given: Arrays) -> tuple[Arrays, Arrays]:
        """The inputs of the two formulas."""
        equations, ground = self._equations, self._equations.ground
        turbines = equations.conditions | as_columns(equations, equations.turbines) | self._own(given)
        if ground.grid:
            local = ground.by_condition(ground.at(*(given[name] for name in self._place)))
            turbines |= {name: local[name] for name in ground.by_sector}
        pairs = given | turbines
        for name, by in equations.merges.items():
            is_greatest = np.arange(len(given[name]))[:, None, None] == given[name].argmax(axis=0)
            pairs[f"counts {name}"] = np.asarray(by.counted(1.0, is_greatest))
        return pairs, turbines | _over_sources(self._terms(pairs))

    def _own(self, slots: Arrays) -> Arrays:
        return as_columns(
            self._equations, {k: v for k, v in slots.items() if k not in self._equations.effects}
        )

    def __call__(self, given: Arrays) -> Arrays:
        return self._states(self._points(given)[1])

    def tangent(self, given: Arrays, seeds: Arrays) -> Arrays:
        (pairs, turbines), own = self._points(given), self._own(seeds)
        return self._states.tangent(turbines, own | _over_sources(self._terms.tangent(pairs, seeds | own)))

    def adjoint(self, given: Arrays, seeds: Arrays, wrt: tuple[str, ...]) -> Arrays:
        (pairs, turbines), own = (
            self._points(given),
            [name for name in wrt if name not in self._equations.effects],
        )
        totals = self._states.adjoint(turbines, seeds, (*own, *self._terms.outputs))
        direct = {name: totals.pop(name) for name in own}
        return {
            name: part + direct.get(name, 0) for name, part in self._terms.adjoint(pairs, totals, wrt).items()
        }


def _over_sources(terms: Arrays) -> Arrays:
    return {name: term.sum(axis=0) for name, term in terms.items()}
