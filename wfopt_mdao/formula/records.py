"""Formulas compiled to work on records, and the means for Numba to call them.

A record is a row of named slots, each one or more vectors of `LANES` numbers. A compiled function sees four
banks: one record (`own`), each listed record in turn (`target`), a record for each place in that list
(`pair`), and a record of conditions (`shared`).
"""

from dataclasses import dataclass
from functools import lru_cache
from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.expression import USUAL, Expression, Value, node, substitute, symbol, walk
from wfopt_mdao.formula.machine import LANES, REAL, Function

Assignments = dict[Expression, Value]  # slots and their new values, assigned all at once
_CACHE_LINE = 64  # bytes


@dataclass(frozen=True)
class Banks:
    """The names of each bank's slots, in the order in which they lie in memory."""

    record: tuple[str, ...]  # of `own` and `target`
    shared: tuple[str, ...] = ()
    pair: tuple[str, ...] = ()
    depth: int = 1  # vectors in a slot
    uniform: tuple[str, ...] = ()  # slots of a record whose vectors are all equal

    def slots(self, bank: str) -> tuple[str, ...]:
        return {"shared": self.shared, "pair": self.pair}.get(bank, self.record)


def slot(bank: str, name: str) -> Expression:
    return symbol((bank, name))


def compile_assignments(
    assignments: Assignments, banks: Banks, *, each_target: bool, width: int = 1, short_way: bool = False
) -> Function:
    """A function for `call` that makes the assignments, once or for each target.

    It works on `width` neighbouring vectors of each slot. With `short_way`, it first checks every `usually`,
    and where all hold in all lanes it leaves out what they rule out.
    """
    return _compile(tuple(assignments.items()), banks, each_target, width, short_way)


@lru_cache(maxsize=512)  # equal formulas are one object, so equal cases share their code
def _compile(
    assignments: tuple[tuple[Expression, Value], ...],
    banks: Banks,
    each_target: bool,
    width: int,
    short_way: bool,
) -> Function:
    code = Function("ptr %own, ptr %records, ptr %shared, ptr %pairs, ptr %targets, i64 %count")
    starts = {"own": "%own", "shared": "%shared"}
    values = [value for _, value in assignments]

    def address(place: Expression, vector: int | str) -> str:
        bank, name = place.tag
        offset = banks.slots(bank).index(name) * banks.depth
        return code.let(f"getelementptr [1 x {REAL}], ptr {starts[bank]}, i64 {offset}, i64 {vector}")

    def compute(roots: list[Value], vector: int | str, known: dict[Expression, str]) -> list[str]:
        return code.compute(
            roots, lambda s: code.let(f"load {REAL}, ptr {address(s, vector)}, align 8"), known
        )

    def store(roots: list[Value], vector: int | str, known: dict[Expression, str]) -> None:
        for (output, _), value in zip(assignments, compute(roots, vector, known), strict=True):
            code.do(f"store {REAL} {value}, ptr {address(output, vector)}, align 8")

    def assign() -> None:
        known: list[dict[Expression, str]] = [{} for _ in range(width)]
        guards, short = if_usual(values) if short_way else ([], values)

        def once(roots: list[Value]) -> None:
            """What is the same in every vector is computed for the first alone."""
            parts = _uniform_parts(roots, banks) if width > 1 else []
            names = dict(zip(parts, compute(parts, 0, dict(known[0])), strict=True))
            for each in known:
                each |= names

        def interleaved() -> None:
            once(short)
            code.interleave(width, lambda vector: store(short, vector, known[vector]))

        if not guards:
            return interleaved()
        masks: list[str] = []
        once(guards)
        code.interleave(width, lambda vector: masks.extend(compute(guards, vector, known[vector])))
        code.branch(masks, interleaved, lambda: code.loop(str(width), 1, lambda at: store(values, at, {})))

    def assign_target(at: str) -> None:
        index = code.let(f"load i32, ptr {code.let(f'getelementptr i32, ptr %targets, i64 {at}')}")
        for bank, place in (("target", f"ptr %records, i32 {index}"), ("pair", f"ptr %pairs, i64 {at}")):
            starts[bank] = code.let(
                f"getelementptr [{len(banks.slots(bank)) * banks.depth} x {REAL}], {place}"
            )
        assign()

    if each_target:
        code.loop("%count", 1, assign_target)
    else:
        assign()
    return code.compile()


def _uniform_parts(roots: list[Value], banks: Banks) -> list[Value]:
    found: dict[Expression, None] = {}
    for result in walk(roots, slopes=False):
        if result.operation == "symbol":
            is_uniform = result.tag[0] in ("own", "target") and result.tag[1] in banks.uniform
        else:
            is_uniform = all(each in found for each in result.arguments if isinstance(each, Expression))
        if is_uniform:
            found[result] = None
    return list(found)


def if_usual(values: list[Value]) -> tuple[list[Value], list[Value]]:
    """The comparisons that usually hold, and the values where they all do."""
    holding = {found: True for found in walk(values) if found.tag == USUAL}
    guards = [node(found.operation, *substitute(found.arguments, holding)) for found in holding]
    return guards, substitute(values, holding)


@intrinsic
def _call(_context: Any, _arguments: Any) -> Any:
    """call((function, own, records, shared, pairs, targets, count)), all but the last being addresses."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        function, *addresses, count = (builder.extract_value(arguments[0], k) for k in range(7))
        pointer = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [pointer] * len(addresses) + [ir.IntType(64)])
        operands = [builder.inttoptr(address, pointer) for address in addresses]
        builder.call(builder.inttoptr(function, kind.as_pointer()), [*operands, count])

    return types.void(types.UniTuple(types.int64, 7)), generate


call: Any = _call  # Numba supplies the first argument


def aligned(*shape: int) -> Array:
    """Memory for records, not yet set, in which no vector straddles two cache lines."""
    size = prod(shape)
    memory = np.empty(size + LANES)
    skip = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[skip : skip + size].reshape(shape)
