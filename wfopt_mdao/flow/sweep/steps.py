"""The farm's equations, cut into the steps of the sweep.

Each turbine has a record of named slots, and a slot holds one value for each of `LANES` conditions. A step
assigns slots. It sees the record of the turbine whose turn it is (`own`), that of one turbine in its wake
(`target`), and the conditions (`shared`).
"""

from collections.abc import Mapping
from dataclasses import dataclass

from wfopt_mdao.flow.equations import Equations, Fields
from wfopt_mdao.flow.formula.derivative import tangent
from wfopt_mdao.flow.formula.expression import Expression, Value, substitute, symbol, symbols, walk

Assignments = dict[Expression, Value]
_CONDITIONS = ("less", "less_equal", "equal", "and", "or")


@dataclass(frozen=True)
class Step:
    values: Assignments  # made all at once
    flows: Assignments  # for each slot, a formula with the derivative of what the step adds to it


@dataclass(frozen=True)
class Steps:
    start: list[Step]  # for every turbine, as `target`
    turn: list[Step]  # for `own`, when all wakes have reached it
    cast: list[Step]  # from `own` to each `target`


def slot(bank: str, name: str) -> Expression:
    return symbol((bank, name))


def sweep_steps(equations: Equations, constants: Mapping[str, float], solve: bool, chain: bool) -> Steps:
    """`constants` are compiled in. States are found by the sweep if `solve`, else given.

    With `chain`, derivatives pass from the state that the wakes give (`solved speed`) into the state
    that the turbine acts on (`speed`): a linear solve, where without it there is a Jacobian product.
    """

    def fields(bank: str) -> Fields:
        return lambda name: constants[name] if name in constants else slot(bank, name)

    own, target, shared = map(fields, ("own", "target", "shared"))
    merge = equations.physics.superposition
    place = {target(name): value for name, value in equations.place(target, shared).items()}
    arrive = {own("solved speed"): merge.speed(own("total"), own("ambient"))}
    link = {own(state): own(f"solved {state}") for state in equations.states}
    operate = _with_slopes({own("ct"): equations.thrust(own), own("power"): equations.power(own)})
    at_rotor, growth = equations.physics.reach(equations.rotor(own, shared), own("wec"))
    energy = shared("hours") * own("power")
    wake = equations.wake(own, target, shared)
    terms, (term,) = _hoist([merge.term(wake["loss"], target("ambient"))])
    depart = {own("reach"): at_rotor, own("reach growth"): growth, own("energy"): own("energy") + energy}
    return Steps(
        start=[Step(place, place)],
        turn=[
            Step(arrive, arrive),
            Step(link if solve else {}, link if chain else {}),
            operate,
            Step(depart | terms, {own("energy"): energy} | terms),
        ],
        cast=[Step({target("total"): target("total") + term}, {target("total"): term})],
    )


def _with_slopes(values: Assignments) -> Step:
    """Keep the step's slopes in slots, so that a derivative pass need not repeat its table look-ups."""
    slopes, flows = {}, dict.fromkeys(values, 0.0)
    for output, value in values.items():
        for source in symbols([value]):
            if source.tag[1] in ("speed", "yaw"):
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
        if part.operation in _CONDITIONS:  # a slot holds numbers only
            waiting.extend(part.arguments)
        else:
            hoisted.setdefault(part, slot("own", f"term {len(hoisted)}"))
    return {kept: formula for formula, kept in hoisted.items()}, substitute(formulas, hoisted)
