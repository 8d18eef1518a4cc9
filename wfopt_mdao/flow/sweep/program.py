"""Differentiate the sweep's steps for one request, drop what it does not need, and compile the rest."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.sweep.steps import Step, Steps
from wfopt_mdao.flow.sweep.tape import tape
from wfopt_mdao.formula.derivative import adjoint, tangent, varying
from wfopt_mdao.formula.expression import Expression, substitute, symbols, walk
from wfopt_mdao.formula.machine import Function
from wfopt_mdao.formula.records import Assignments, Banks, compile_assignments, slot

VALUE, TANGENT, ADJOINT = 0, 1, 2
DEPTH = 3  # vectors in a slot
KERNEL_SLOTS = ("reach", "reach growth")  # the first of every record
START, TURN, CAST = 0, 1, 2  # a program's functions
_MOST_TUNED = 700  # operations of a cast; a longer one keeps the processor busy by itself
DERIVATIVE = 3  # how much further on each one's derivative is


@dataclass(frozen=True)
class Request:
    """Slots by name. The derivative of slot `s` is slot `d s`."""

    given: frozenset[str]
    totals: tuple[str, ...]  # wanted as sums over the conditions
    fields: tuple[str, ...]  # wanted for each condition
    mode: int


class Program:
    """Six functions: `start`, `turn` and `cast`, then their derivatives. `slots` places each name.

    `addresses[f, w - 1]` is function f for w vectors at once. A `tuned` program has each for up to `DEPTH`
    vectors, and short ways through the casts (see `compile_assignments`). It runs about a fifth faster, and
    compiles three times slower. The cast writes a tape if that needs at most `tape_room` slots for each pair.
    The `uniform` slots are the same in all lanes.
    """

    def __init__(
        self,
        steps: Steps,
        request: Request,
        shared: tuple[str, ...],
        tuned: bool,
        tape_room: int,
        uniform: tuple[str, ...] = (),
    ) -> None:
        code, names = _assignments(steps, request, shared)
        # An odd length keeps the records' equal slots out of each other's places in the cache.
        order = (*KERNEL_SLOTS, *sorted(names), *["spare"] * (1 - len(names) % 2))
        self.slots = {name: k for k, name in enumerate(order)}
        *casts, kept = tape(code[CAST], code[DERIVATIVE + CAST])
        if taped := len(kept) <= tape_room:
            code[CAST], code[DERIVATIVE + CAST] = casts
        self.banks = Banks(order, shared, kept if taped else (), DEPTH, uniform)
        tuned = tuned and len(walk(code[CAST].values(), slopes=False)) <= _MOST_TUNED

        def compiled(function: int, width: int) -> Function:
            phase = function % DERIVATIVE
            short = tuned and phase == CAST
            return compile_assignments(
                code[function], self.banks, each_target=phase != TURN, width=width, short_way=short
            )

        widths = range(1, (DEPTH if tuned else 1) + 1)
        self._functions = [[compiled(function, width) for width in widths] for function in range(len(code))]
        self.addresses = np.array([[each.address for each in row] for row in self._functions], dtype=np.int64)


def _assignments(
    steps: Steps, request: Request, shared: tuple[str, ...]
) -> tuple[list[Assignments], set[str]]:
    """What each of the six functions assigns, and the slots that they need besides the kernel's."""
    phases = [steps.start, steps.turn, steps.cast]
    wanted = {*request.totals, *request.fields}
    code = [[step.values for step in phase] for phase in phases]
    code += _derivatives(phases, request.mode, request.given, wanted)
    outputs = [{_name(output) for part in phase for output in part} for phase in code]
    assigned = {_name(out) for phase in code for part in phase for out in part if not _adds(part, out)}
    kept = assigned | request.given | {*request.totals}  # all other slots start each group at zero
    # A sum that only one turn adds to is known there to start at zero, and need not pass through memory.
    alone = {name for name in set().union(*outputs) - kept if sum(name in each for each in outputs) == 1}
    merged = [_merge(phase, alone if k % DERIVATIVE == TURN else ()) for k, phase in enumerate(code)]
    merged, names = _prune(merged, {*KERNEL_SLOTS, *wanted})
    names -= {*shared, *KERNEL_SLOTS}
    merged[START] = _merge([{slot("target", name): 0.0 for name in sorted(names - kept)}, merged[START]])
    return merged, names


def _name(place: Expression) -> str:
    return place.tag[1]


def _change(place: Expression) -> Expression:
    return slot(place.tag[0], f"d {_name(place)}")


def _adds(part: Assignments, output: Expression) -> bool:
    """Whether the output's new value builds on its old one."""
    return output in symbols([part[output]])


def _closure(names: Iterable[str], links: Collection[tuple[str, str]]) -> set[str]:
    """The names, and all that a chain of links (before, after) leads to from them."""
    found = set(names)
    while more := {after for before, after in links if before in found} - found:
        found |= more
    return found


def _derivatives(
    phases: list[list[Step]], mode: int, given: Collection[str], wanted: Collection[str]
) -> list[list[Assignments]]:
    """Each step's tangent or adjoint, in the order of its pass, for the slots between seeds and results."""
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


def _merge(parts: list[Assignments], zero: Collection[str] = ()) -> Assignments:
    """Assignments made in order, as one set made all at once. Outputs named in `zero` are so beforehand."""
    known: Assignments = {output: 0.0 for part in parts for output in part if _name(output) in zero}
    merged: Assignments = {}
    for part in parts:
        merged |= zip(part, substitute(part.values(), known | merged), strict=True)
    return merged


def _prune(code: list[Assignments], wanted: set[str]) -> tuple[list[Assignments], set[str]]:
    """The assignments that the wanted slots need, and all slots that those touch."""
    links = {
        (_name(output), _name(source))
        for part in code
        for output, value in part.items()
        for source in symbols([value])
    }
    needed = _closure(wanted, links)
    return [{out: value for out, value in part.items() if _name(out) in needed} for part in code], needed
