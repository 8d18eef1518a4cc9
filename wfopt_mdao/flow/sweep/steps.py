"""The farm's equations, cut into the steps of the sweep.

A step assigns slots of records (see `formula.records`). `own` is the turbine whose turn it is, `target` is
one in its wake, and the lanes are conditions.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from wfopt_mdao.flow.equations import Equations, Fields
from wfopt_mdao.formula.derivative import tangent
from wfopt_mdao.formula.expression import CONDITIONS, Expression, Value, substitute, symbols, walk
from wfopt_mdao.formula.records import Assignments, slot


@dataclass(frozen=True)
class Step:
    values: Assignments  # made all at once
    flows: Assignments  # for each slot, a formula with the derivative of what the step adds to it


@dataclass(frozen=True)
class Steps:
    start: list[Step]  # for every turbine, as `target`
    turn: list[Step]  # for `own`, when all wakes have reached it
    cast: list[Step]  # from `own` to each `target`


def sweep_steps(equations: Equations, constants: Mapping[str, float], solve: bool, chain: bool) -> Steps:
    """`constants` are compiled in. States are found by the sweep if `solve`, else given.

    With `chain`, derivatives pass from the state that the wakes give (`solved speed`) into the state
    that the turbine acts on (`speed`): a linear solve, where without it there is a Jacobian product.
    """
    own, target, shared = _banks(equations, constants)
    place = {target(name): value for name, value in equations.place(target, shared).items()}
    hoisted, cast = _cast(
        equations, equations.terms(equations.wake(own, target, shared), target, shared), own
    )
    arrive = {own(f"solved {state}"): value for state, value in equations.solved(own, shared).items()}
    link = {own(state): own(f"solved {state}") for state in equations.states}
    operate = _with_slopes(
        {own("ct"): equations.thrust(own, shared), own("power"): equations.power(own, shared)}
    )
    at_rotor, growth = equations.reach(own, shared)
    weighted = equations.ground.weight(own, shared) * own("power")
    energy, counted = shared("hours") * weighted, {own("weighted power"): weighted}
    depart = {own("reach"): at_rotor, own("reach growth"): growth, own("energy"): own("energy") + energy}
    depart[shared("farm power")] = shared("farm power") + own("is_own") * weighted
    return Steps(
        start=[Step(place, place)],
        turn=[  # merge the wakes; act on that state; read the curves; count the energy and prepare the cast
            Step(arrive, arrive),
            Step(link if solve else {}, link if chain else {}),
            operate,
            Step(depart | counted | hoisted, {own("energy"): energy} | counted | hoisted),
        ],
        cast=[cast],
    )


def blockage_steps(equations: Equations, constants: Mapping[str, float]) -> Steps:
    """From the states, which are given, to each turbine's total of blockage. Every turbine is a target."""
    own, target, shared = _banks(equations, constants)
    place = {target(name): value for name, value in equations.place(target, shared).items()}
    hoisted, cast = _cast(equations, equations.blockage(own, target, shared), own)
    return Steps(
        [Step(place, place)],
        [_with_slopes({own("ct"): equations.thrust(own, shared)}), Step(hoisted, hoisted)],
        [cast],
    )


def _banks(equations: Equations, constants: Mapping[str, float]) -> list[Fields]:
    return [equations.fields(partial(slot, bank), **constants) for bank in ("own", "target", "shared")]


def _cast(equations: Equations, terms: dict[str, Value], own: Fields) -> tuple[Assignments, Step]:
    """What the turn prepares, and the step that joins each term to the target's total."""
    (hoisted, formulas), cast = _hoist(list(terms.values())), Step({}, {})
    for effect, term in zip(terms, formulas, strict=True):
        by, target = equations.merges[effect], equations.fields(partial(slot, "target"))
        total, winner = target(f"total {effect}"), target(f"greatest {effect}")
        cast.values[total] = by.join(total, term)
        # Where only the greatest wake has a slope, its turbine's number is kept. Else that slot is dropped.
        cast.values[winner] = np.where(term > total, own("number"), winner)
        cast.flows[total] = by.counted(term, np.equal(winner, own("number")))
    return hoisted, cast


def _with_slopes(values: Assignments) -> Step:
    """Keep the step's slopes in slots, so that a derivative pass need not repeat its table look-ups."""
    slopes, flows = {}, dict.fromkeys(values, 0.0)
    for output, value in values.items():
        for source in symbols([value]):
            if source.tag[1] in ("speed", "yaw", "power shift", "thrust shift"):
                kept = slot("own", f"slope {output.tag[1]} {source.tag[1]}")
                slopes[kept] = tangent([value], {source: 1.0})[0]
                flows[output] += kept * source
    return Step(values | slopes, flows)


def _hoist(formulas: list[Value]) -> tuple[Assignments, list[Value]]:
    """Move the parts that no target changes into slots, computed once for each turbine and not each pair."""
    per_pair: set[Expression] = set()
    for result in walk(formulas):
        if (result.operation == "symbol" and result.tag[0] == "target") or per_pair & {*result.arguments}:
            per_pair.add(result)
    hoisted: Assignments = {}
    waiting = [argument for result in walk(formulas) if result in per_pair for argument in result.arguments]
    for part in waiting:
        if not isinstance(part, Expression) or part in per_pair or part.operation == "symbol":
            continue
        if part.operation in CONDITIONS:  # a slot holds numbers only
            waiting.extend(part.arguments)
        else:
            hoisted.setdefault(part, slot("own", f"term {len(hoisted)}"))
    return {kept: formula for formula, kept in hoisted.items()}, substitute(formulas, hoisted)
