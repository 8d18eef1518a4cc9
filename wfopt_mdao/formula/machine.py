"""Recorded formulas to machine code, through llvmlite, the compiler under Numba.

Every value is a vector of `LANES` doubles, so the code is vectorized by construction. LLVM maps that
to whatever registers the processor has.
"""

import struct
from collections.abc import Callable, Iterable
from functools import lru_cache, reduce

import llvmlite.binding as llvm
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.expression import Expression, LiveTable, LookupTable, Value, walk
from wfopt_mdao.formula.series import SERIES

LANES = 8
REAL, BITS, INDEX, MASK = (f"<{LANES} x {kind}>" for kind in ("double", "i64", "i32", "i1"))
_ROOT_HALF = 0x3FE6A09E667F3BCD  # the bits of √½, where a mantissa starts

# `contract` allows fused multiply-adds. Nothing is reordered, and NaN stays NaN.
_INSTRUCTIONS = {
    "add": f"fadd contract {REAL} {{0}}, {{1}}",
    "subtract": f"fsub contract {REAL} {{0}}, {{1}}",
    "multiply": f"fmul contract {REAL} {{0}}, {{1}}",
    "negative": f"fneg {REAL} {{0}}",
    "reciprocal": f"fdiv {REAL} splat (double 1.0), {{0}}",
    "sqrt": f"call {REAL} @llvm.sqrt.v{LANES}f64({REAL} {{0}})",
    "floor": f"call {REAL} @llvm.floor.v{LANES}f64({REAL} {{0}})",
    "less": f"fcmp olt {REAL} {{0}}, {{1}}",
    "less_equal": f"fcmp ole {REAL} {{0}}, {{1}}",
    "equal": f"fcmp oeq {REAL} {{0}}, {{1}}",
    "and": f"and {MASK} {{0}}, {{1}}",
    "or": f"or {MASK} {{0}}, {{1}}",
    "select": f"select {MASK} {{0}}, {REAL} {{1}}, {REAL} {{2}}",
}
_DECLARATIONS = f"""
declare {REAL} @llvm.sqrt.v{LANES}f64({REAL})
declare {REAL} @llvm.floor.v{LANES}f64({REAL})
declare {REAL} @llvm.masked.load.v{LANES}f64.p0(ptr, i32, {MASK}, {REAL})
declare void @llvm.masked.store.v{LANES}f64.p0({REAL}, ptr, i32, {MASK})
declare double @llvm.vector.reduce.fadd.v{LANES}f64(double, {REAL})
"""


class Function:
    """One function without a result: written as LLVM's text, then compiled, then called by `address`."""

    def __init__(self, parameters: str) -> None:
        self._lines = [f'define void @formula({parameters}) "min-legal-vector-width"="512" {{', "entry:"]
        self._tables: list[Array] = []  # the code holds their addresses
        self._block = "entry"
        self.address = 0

    def do(self, instruction: str) -> None:
        self._lines.append(instruction)

    def let(self, instruction: str) -> str:
        """Add an instruction, and name its result."""
        name = f"%v{len(self._lines)}"
        self.do(f"{name} = {instruction}")
        return name

    def loop(self, count: str, step: int, body: Callable[[str], None]) -> None:
        """Run `body`, which is given the counter's name, from 0 up to `count`."""
        name = f"loop{len(self._lines)}"
        self.do(f"br label %{name}\n{name}:")
        self.do(f"%{name}.at = phi i64 [0, %{self._block}], [%{name}.next, %{name}.last]")
        more = self.let(f"icmp slt i64 %{name}.at, {count}")
        self.do(f"br i1 {more}, label %{name}.body, label %{name}.end\n{name}.body:")
        self._block = f"{name}.body"
        body(f"%{name}.at")
        self.do(f"br label %{name}.last\n{name}.last:")
        self.do(f"%{name}.next = add i64 %{name}.at, {step}\nbr label %{name}\n{name}.end:")
        self._block = f"{name}.end"

    def branch(self, masks: list[str], usual: Callable[[], None], otherwise: Callable[[], None]) -> None:
        """Run `usual` if the masks hold in every lane."""
        name = f"branch{len(self._lines)}"
        every = reduce(lambda a, b: self.let(f"and {MASK} {a}, {b}"), masks)
        holds = self.let(f"icmp eq i{LANES} {self.let(f'bitcast {MASK} {every} to i{LANES}')}, -1")
        odds = '!prof !{!"branch_weights", i32 1000, i32 1}'
        self.do(f"br i1 {holds}, label %{name}.usual, label %{name}.otherwise, {odds}")
        for block, body in ((f"{name}.usual", usual), (f"{name}.otherwise", otherwise)):
            self.do(f"{block}:")
            self._block = block
            body()
            self.do(f"br label %{name}.end")
        self.do(f"{name}.end:")
        self._block = f"{name}.end"

    def interleave(self, copies: int, body: Callable[[int], None]) -> None:
        """Run `body`, which must not loop, for independent copies, whose instructions then take turns.

        A formula is one long chain of dependent steps, and a processor looks too few instructions ahead to
        find the next chain by itself.
        """
        start = len(self._lines)
        for copy in range(copies):
            body(copy)
        lines = self._lines[start:]
        length = len(lines) // copies
        self._lines[start:] = [line for step in range(length) for line in lines[step::length]]

    def spread(self, scalar: str, kind: str = "double") -> str:
        vector = f"<{LANES} x {kind}>"
        first = self.let(f"insertelement {vector} poison, {kind} {scalar}, i32 0")
        return self.let(f"shufflevector {vector} {first}, {vector} poison, {INDEX} zeroinitializer")

    def compute(
        self, roots: Iterable[Value], read: Callable[[Expression], str], known: dict[Expression, str]
    ) -> list[str]:
        """Add what computes the roots. `read` loads a symbol; `known` names what is computed, and grows."""
        roots = list(roots)
        results = walk(roots, slopes=False)
        for result in results:
            if result in known:
                continue
            if result.operation == "symbol":
                known[result] = read(result)
            elif result.operation == "sloped":
                known[result] = _name(result.arguments[0], known)
            elif result.operation in SERIES:
                known[result] = self.compute([SERIES[result.operation](*result.arguments)], read, known)[0]
            elif result.operation == "take":
                pair = result, next((r for r in results if r not in known and _read_alike(r, result)), result)
                index = _name(result.arguments[0], known)
                known |= zip(pair[::-1], self._take(pair[0].tag, pair[1].tag, index)[::-1], strict=True)
            else:
                known[result] = self._operate(result, [_name(a, known) for a in result.arguments])
        return [_name(root, known) for root in roots]

    def _operate(self, result: Expression, operands: list[str]) -> str:
        if result.operation in _INSTRUCTIONS:
            return self.let(_INSTRUCTIONS[result.operation].format(*operands))
        bits = [self.let(f"bitcast {REAL} {operand} to {BITS}") for operand in operands]
        if result.operation == "scale":  # by 2 to the whole number in the second operand's low bits
            shift = self.let(f"shl {BITS} {bits[1]}, splat (i64 52)")
            return self.let(f"bitcast {BITS} {self.let(f'add {BITS} {bits[0]}, {shift}')} to {REAL}")
        offset = self.let(f"sub {BITS} {bits[0]}, splat (i64 {_ROOT_HALF})")
        exponent = self.let(f"ashr {BITS} {offset}, splat (i64 52)")
        if result.operation == "exponent":
            return self.let(f"sitofp {INDEX} {self.let(f'trunc {BITS} {exponent} to {INDEX}')} to {REAL}")
        shift = self.let(f"shl {BITS} {exponent}, splat (i64 52)")  # what is left is the mantissa
        return self.let(f"bitcast {BITS} {self.let(f'sub {BITS} {bits[0]}, {shift}')} to {REAL}")

    def _take(self, first: LookupTable, second: LookupTable, index: str) -> list[str]:
        """Two tables at one index. Each lane is read by itself, so it reads both entries with one load."""
        rows = first.rows if isinstance(first, LiveTable) else _side_by_side(first, second)
        self._tables.append(rows)
        for test, limit in (("ogt", 0.0), ("olt", len(rows) - 1.0)):  # NaN fails the first test
            within = self.let(f"fcmp {test} {REAL} {index}, {_name(limit, {})}")
            index = self.let(f"select {MASK} {within}, {REAL} {index}, {REAL} {_name(limit, {})}")
        whole = self.let(f"fptosi {REAL} {index} to {INDEX}")
        start, parts = self.let(f"inttoptr i64 {rows.ctypes.data} to ptr"), []
        for lane in range(LANES):
            at = self.let(f"extractelement {INDEX} {whole}, i32 {lane}")
            row = self.let(f"getelementptr <2 x double>, ptr {start}, i32 {at}")
            parts.append(self.let(f"load <2 x double>, ptr {row}, align 8"))
        while len(parts) > 2:
            size = 2 * LANES // len(parts)
            parts = [self._pick(parts[k : k + 2], size, range(2 * size)) for k in range(0, len(parts), 2)]
        return [self._pick(parts, LANES, range(column, 2 * LANES, 2)) for column in (0, 1)]

    def _pick(self, halves: list[str], size: int, places: range) -> str:
        """Some entries of two vectors of this size, laid end to end."""
        vectors = ", ".join(f"<{size} x double> {half}" for half in halves)
        listed = ", ".join(f"i32 {place}" for place in places)
        return self.let(f"shufflevector {vectors}, <{len(places)} x i32> <{listed}>")

    def compile(self) -> "Function":
        with global_compiler_lock:  # LLVM's context is shared with Numba, and is not thread-safe
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            module = llvm.parse_assembly("\n".join([_DECLARATIONS, *self._lines, "ret void", "}"]))
            module.triple = llvm.get_process_triple()
            machine = llvm.Target.from_triple(module.triple).create_target_machine(
                cpu=llvm.get_host_cpu_name(), features=llvm.get_host_cpu_features().flatten(), jit=True
            )
            self._engine = llvm.create_mcjit_compiler(module, machine)  # owns the code
            self._engine.finalize_object()
            self.address = self._engine.get_function_address("formula")
        self._lines = []
        return self


@lru_cache(maxsize=16)  # a large table is read in many places
def _side_by_side(first: LookupTable, second: LookupTable) -> Array:
    return np.column_stack([first.values, second.values])


def _read_alike(other: Expression, look_up: Expression) -> bool:
    """Whether `other` reads another table of the same length at the same index."""
    alike = other is not look_up and other.operation == "take" and other.arguments == look_up.arguments
    return (
        alike
        and type(other.tag) is type(look_up.tag) is LookupTable
        and other.tag.values.size == look_up.tag.values.size
    )


def _name(value: Value, known: dict[Expression, str]) -> str:
    if isinstance(value, Expression):
        return known[value]
    return f"splat (double 0x{struct.pack('>d', value).hex()})"
