"""Recorded formulas to machine code, through llvmlite, the compiler under Numba.

Every value is a vector of `LANES` doubles, so the code is vectorized by construction. LLVM maps that
to whatever registers the processor has.
"""

import struct
from collections.abc import Callable, Iterable

import llvmlite.binding as llvm
from numba.core.compiler_lock import global_compiler_lock

from wfopt_mdao.flow.formula.expression import Expression, Table, Value, walk
from wfopt_mdao.flow.formula.series import SERIES

LANES = 8
REAL, BITS, INDEX, MASK = (f"<{LANES} x {kind}>" for kind in ("double", "i64", "i32", "i1"))
_ROOT_HALF = 0x3FE6A09E667F3BCD  # the bits of √½, where a mantissa starts

# `contract` allows fused multiply-adds. Nothing is reordered, and NaN stays NaN.
_INSTRUCTIONS = {
    "add": f"fadd contract {REAL} {{0}}, {{1}}",
    "subtract": f"fsub contract {REAL} {{0}}, {{1}}",
    "multiply": f"fmul contract {REAL} {{0}}, {{1}}",
    "negative": f"fneg {REAL} {{0}}",
    "variation": f"fsub {REAL} {{0}}, {{0}}",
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
        self._tables: list[Table] = []  # the code holds their addresses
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

    def spread(self, scalar: str, kind: str = "double") -> str:
        vector = f"<{LANES} x {kind}>"
        first = self.let(f"insertelement {vector} poison, {kind} {scalar}, i32 0")
        return self.let(f"shufflevector {vector} {first}, {vector} poison, {INDEX} zeroinitializer")

    def compute(
        self, roots: Iterable[Value], read: Callable[[Expression], str], known: dict[Expression, str]
    ) -> list[str]:
        """Add what computes the roots. `read` loads a symbol; `known` names what is computed, and grows."""
        roots = list(roots)
        for result in walk(roots):
            if result in known:
                continue
            if result.operation == "symbol":
                known[result] = read(result)
            elif result.operation in SERIES:
                known[result] = self.compute([SERIES[result.operation](*result.arguments)], read, known)[0]
            else:
                known[result] = self._operate(result, [_name(a, known) for a in result.arguments])
        return [_name(root, known) for root in roots]

    def _operate(self, result: Expression, operands: list[str]) -> str:
        if result.operation in _INSTRUCTIONS:
            return self.let(_INSTRUCTIONS[result.operation].format(*operands))
        if result.operation == "take":
            return self._take(result.tag, operands[0])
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

    def _take(self, table: Table, index: str) -> str:
        self._tables.append(table)
        for test, limit in (("ogt", 0.0), ("olt", table.values.size - 1.0)):  # NaN fails the first test
            within = self.let(f"fcmp {test} {REAL} {index}, {_name(limit, {})}")
            index = self.let(f"select {MASK} {within}, {REAL} {index}, {REAL} {_name(limit, {})}")
        whole = self.let(f"fptosi {REAL} {index} to {INDEX}")
        start = self.let(f"inttoptr i64 {table.values.ctypes.data} to ptr")
        vector = "poison"
        for lane in range(LANES):
            at = self.let(f"extractelement {INDEX} {whole}, i32 {lane}")
            item = self.let(f"load double, ptr {self.let(f'getelementptr double, ptr {start}, i32 {at}')}")
            vector = self.let(f"insertelement {REAL} {vector}, double {item}, i32 {lane}")
        return vector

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


def _name(value: Value, known: dict[Expression, str]) -> str:
    if isinstance(value, Expression):
        return known[value]
    return f"splat (double 0x{struct.pack('>d', value).hex()})"
