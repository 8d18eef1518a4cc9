"""Formulas compiled to work on records, and the means for Numba to call them.

A record is a row of named slots, each a vector of `LANES` numbers. A compiled function sees three banks:
one record (`own`), each listed record in turn (`target`), and a record of conditions (`shared`).
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from wfopt_mdao.flow.formula.expression import Expression, Value, symbol
from wfopt_mdao.flow.formula.machine import LANES, REAL, Function
from wfopt_mdao.plant.validation import Array

Assignments = dict[Expression, Value]  # slots and their new values, assigned all at once


def slot(bank: str, name: str) -> Expression:
    return symbol((bank, name))


def compile_assignments(
    parts: Sequence[Assignments], slots: tuple[str, ...], shared: tuple[str, ...], each_target: bool
) -> Function:
    """A function for `call` that makes the parts' assignments in order, once or for each target."""
    return _compile(tuple(tuple(part.items()) for part in parts), slots, shared, each_target)


@lru_cache(maxsize=256)  # equal formulas are one object, so equal cases share their code
def _compile(
    parts: tuple[tuple[tuple[Expression, Value], ...], ...],
    slots: tuple[str, ...],
    shared: tuple[str, ...],
    each_target: bool,
) -> Function:
    code = Function("ptr %own, ptr %records, ptr %shared, ptr %targets, i64 %count")
    banks = {"own": "%own", "shared": "%shared"}

    def address(place: Expression) -> str:
        bank, name = place.tag
        offset = (shared if bank == "shared" else slots).index(name) * LANES
        return code.let(f"getelementptr double, ptr {banks[bank]}, i64 {offset}")

    def assign() -> None:
        for part in parts:
            values = code.compute(
                [value for _, value in part],
                lambda s: code.let(f"load {REAL}, ptr {address(s)}, align 8"),
                {},
            )
            for (output, _), value in zip(part, values, strict=True):
                code.do(f"store {REAL} {value}, ptr {address(output)}, align 8")

    def assign_target(at: str) -> None:
        index = code.let(f"load i32, ptr {code.let(f'getelementptr i32, ptr %targets, i64 {at}')}")
        banks["target"] = code.let(
            f"getelementptr [{len(slots) * LANES} x double], ptr %records, i32 {index}"
        )
        assign()

    if each_target:
        code.loop("%count", 1, assign_target)
    else:
        assign()
    return code.compile()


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
