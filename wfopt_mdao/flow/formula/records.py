"""Formulas compiled to work on records, and the means for Numba to call them.

A record is a row of named slots, each one or more vectors of `LANES` numbers. A compiled function sees three
banks: one record (`own`), each listed record in turn (`target`), and a record of conditions (`shared`).
"""

from functools import lru_cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from wfopt_mdao.flow.formula.expression import USUAL, Expression, Value, node, substitute, symbol, walk
from wfopt_mdao.flow.formula.machine import LANES, REAL, Function
from wfopt_mdao.plant.validation import Array

Assignments = dict[Expression, Value]  # slots and their new values, assigned all at once


def slot(bank: str, name: str) -> Expression:
    return symbol((bank, name))


def compile_assignments(
    assignments: Assignments,
    slots: tuple[str, ...],
    shared: tuple[str, ...],
    each_target: bool,
    depth: int = 1,
    width: int = 1,
    short_way: bool = False,
) -> Function:
    """A function for `call` that makes the assignments, once or for each target.

    Each slot holds `depth` vectors, of which the function works on `width` neighbours. With `short_way`, it
    first checks every `usually`, and where all hold in all lanes it leaves out what they rule out.
    """
    return _compile(tuple(assignments.items()), slots, shared, each_target, depth, width, short_way)


@lru_cache(maxsize=512)  # equal formulas are one object, so equal cases share their code
def _compile(
    assignments: tuple[tuple[Expression, Value], ...],
    slots: tuple[str, ...],
    shared: tuple[str, ...],
    each_target: bool,
    depth: int,
    width: int,
    short_way: bool,
) -> Function:
    code = Function("ptr %own, ptr %records, ptr %shared, ptr %targets, i64 %count")
    banks = {"own": "%own", "shared": "%shared"}
    values = [value for _, value in assignments]

    def address(place: Expression, vector: int | str) -> str:
        bank, name = place.tag
        offset = (shared if bank == "shared" else slots).index(name) * depth
        return code.let(f"getelementptr [1 x {REAL}], ptr {banks[bank]}, i64 {offset}, i64 {vector}")

    def compute(roots: list[Value], vector: int | str, known: dict[Expression, str]) -> list[str]:
        return code.compute(
            roots, lambda s: code.let(f"load {REAL}, ptr {address(s, vector)}, align 8"), known
        )

    def store(roots: list[Value], vector: int | str, known: dict[Expression, str]) -> None:
        for (output, _), value in zip(assignments, compute(roots, vector, known), strict=True):
            code.do(f"store {REAL} {value}, ptr {address(output, vector)}, align 8")

    def assign() -> None:
        known: list[dict[Expression, str]] = [{} for _ in range(width)]
        guards, short = _if_usual(values) if short_way else ([], values)

        def interleaved() -> None:
            code.interleave(width, lambda vector: store(short, vector, known[vector]))

        if not guards:
            return interleaved()
        masks: list[str] = []
        code.interleave(width, lambda vector: masks.extend(compute(guards, vector, known[vector])))
        code.branch(masks, interleaved, lambda: code.loop(str(width), 1, lambda at: store(values, at, {})))

    def assign_target(at: str) -> None:
        index = code.let(f"load i32, ptr {code.let(f'getelementptr i32, ptr %targets, i64 {at}')}")
        banks["target"] = code.let(
            f"getelementptr [{len(slots) * depth} x {REAL}], ptr %records, i32 {index}"
        )
        assign()

    if each_target:
        code.loop("%count", 1, assign_target)
    else:
        assign()
    return code.compile()


def _if_usual(values: list[Value]) -> tuple[list[Value], list[Value]]:
    """The comparisons that usually hold, and the values where they all do."""
    holding = {found: True for found in walk(values) if found.tag == USUAL}
    guards = [node(found.operation, *substitute(found.arguments, holding)) for found in holding]
    return guards, substitute(values, holding)


@intrinsic
def _call(_context: Any, _arguments: Any) -> Any:
    """call((function, own, records, shared, targets, count)), all but the last being addresses."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        function, *values = (builder.extract_value(arguments[0], k) for k in range(6))
        pointer = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [pointer] * 4 + [ir.IntType(64)])
        operands = [builder.inttoptr(value, pointer) for value in values[:4]] + values[4:]
        builder.call(builder.inttoptr(function, kind.as_pointer()), operands)

    return types.void(types.UniTuple(types.int64, 6)), generate


call: Any = _call  # Numba supplies the first argument


@njit(cache=True)
def aligned_zeros(size: int) -> Array:
    """Memory for records, such that no vector straddles two cache lines."""
    memory = np.zeros(size + LANES)
    skip = (-np.int64(memory.ctypes.data) % 64) // 8
    return memory[skip : skip + size]
