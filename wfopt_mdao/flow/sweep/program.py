"""Differentiate the sweep's steps for one request, drop what it does not need, and compile the rest."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.formula.derivative import adjoint, tangent, varying
from wfopt_mdao.flow.formula.expression import Expression, symbols
from wfopt_mdao.flow.formula.records import Assignments, compile_assignments, slot
from wfopt_mdao.flow.sweep.steps import Step, Steps

VALUE, TANGENT, ADJOINT = 0, 1, 2
KERNEL_SLOTS = ("reach", "reach growth")  # the first of every record


@dataclass(frozen=True)
class Request:
    """Slots by name. The derivative of slot `s` is slot `d s`."""

    given: frozenset[str]
    totals: tuple[str, ...]  # wanted as sums over the conditions
    fields: tuple[str, ...]  # wanted for each condition
    mode: int


class Program:
    """Six functions: `start`, `turn` and `cast`, then their derivatives. `slots` places each name."""

    def __init__(self, steps: Steps, request: Request, shared: Iterable[str]) -> None:
        phases = [steps.start, steps.turn, steps.cast]
        wanted = {*request.totals, *request.fields}
        code = [[step.values for step in phase] for phase in phases]
        code += _derivatives(phases, request.mode, request.given, wanted)
        code, names = _prune(code, {*KERNEL_SLOTS, *wanted})
        names -= {*(shared := tuple(shared)), *KERNEL_SLOTS}
        self.slots = {name: k for k, name in enumerate([*KERNEL_SLOTS, *sorted(names)])}
        assigned = {_name(out) for phase in code for part in phase for out in part if not _adds(part, out)}
        stale = sorted(names - assigned - request.given - {*request.totals})
        code[0].insert(0, {slot("target", name): 0.0 for name in stale})
        self._functions = [
            compile_assignments(phase, tuple(self.slots), shared, each_target=k % 3 != 1)
            for k, phase in enumerate(code)
        ]
        self.addresses = np.array([function.address for function in self._functions], dtype=np.int64)


def _name(place: Expression) -> str:
    return place.tag[1]


def _change(place: Expression) -> Expression:
    return slot(place.tag[0], f"d {_name(place)}")


def _adds(part: Assignments, output: Expression) -> bool:
    return output in symbols([part[output]])


def _closure(names: Iterable[str], links: Collection[tuple[str, str]]) -> set[str]:
    found = set(names)
    while more := {after for before, after in links if before in found} - found:
        found |= more
    return found


def _derivatives(
    phases: list[list[Step]], mode: int, given: Collection[str], wanted: Collection[str]
) -> list[list[Assignments]]:
    seeds, ends = ({name[2:] for name in names if name.startswith("d ")} for names in (given, wanted))
    inputs, outputs = (seeds, ends) if mode == TANGENT else (ends, seeds)
    links = {
        (_name(source), _name(output))
        for phase in phases
        for step in phase
        for output, flow in step.flows.items()
        for source in varying([flow], set(symbols([flow])))
        if source.operation == "symbol"
    }
    active = _closure(inputs, links) & _closure(outputs, [link[::-1] for link in links])

    def differentiate(step: Step) -> Assignments:
        flows = {output: flow for output, flow in step.flows.items() if _name(output) in active}
        sources = {source: _change(source) for source in symbols(flows.values()) if _name(source) in active}
        if mode == TANGENT:
            changes = dict(zip(flows, tangent(flows.values(), sources), strict=True))
        else:
            changes = adjoint([(flow, _change(output)) for output, flow in flows.items()], sources)
        return {_change(place): _change(place) + change for place, change in changes.items()}

    return [[differentiate(step) for step in phase[:: 1 if mode == TANGENT else -1]] for phase in phases]


def _prune(code: list[list[Assignments]], wanted: set[str]) -> tuple[list[list[Assignments]], set[str]]:
    """The assignments that the wanted slots need, and all slots that those touch."""
    links = {
        (_name(output), _name(source))
        for phase in code
        for part in phase
        for output, value in part.items()
        for source in symbols([value])
    }
    needed = _closure(wanted, links)
    kept = [[{o: v for o, v in part.items() if _name(o) in needed} for part in phase] for phase in code]
    return kept, needed
