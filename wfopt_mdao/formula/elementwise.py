"""A formula applied to whole arrays, with broadcasting, and its products with the Jacobian."""

import ctypes
from collections.abc import Callable, Mapping

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.derivative import adjoint, tangent
from wfopt_mdao.formula.expression import Expression, Value, symbol, symbols
from wfopt_mdao.formula.machine import BITS, LANES, MASK, REAL, Function

_Call = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)


class Elementwise:
    """Named outputs, as formulas of symbols whose tags are the keys of the `inputs` given to each call."""

    def __init__(self, outputs: Mapping[str, Value]) -> None:
        self.outputs = dict(outputs)
        self._kernels: dict[tuple, _Kernel] = {}

    def __getstate__(self) -> dict:
        return vars(self) | {"_kernels": {}}  # compiled code cannot be copied

    def __call__(self, inputs: Mapping[str, Value]) -> dict[str, Array]:
        """The outputs, in the shape to which all inputs broadcast."""
        return self._kernel(("value",), lambda: self.outputs).run(inputs, {})

    def tangent(self, inputs: Mapping[str, Value], seeds: Mapping[str, Value]) -> dict[str, Array]:
        """The change of each output, given the changes of some inputs."""

        def formulas() -> dict[str, Value]:
            changes = tangent(self.outputs.values(), {symbol(name): symbol(f"d {name}") for name in seeds})
            return dict(zip(self.outputs, changes, strict=True))

        return self._kernel(("tangent", *seeds), formulas).run({**inputs, **_seeds(seeds)}, {})

    def adjoint(
        self, inputs: Mapping[str, Value], seeds: Mapping[str, Value], wrt: tuple[str, ...]
    ) -> dict[str, Array]:
        """The gradient of the outputs weighted by their seeds, in the shape of each input of `wrt`."""

        def formulas() -> dict[str, Value]:
            weighted = [(self.outputs[name], symbol(f"d {name}")) for name in seeds]
            gradient = adjoint(weighted, dict.fromkeys(map(symbol, wrt)))
            return {name: gradient.get(symbol(name), 0.0) for name in wrt}

        shapes = {name: np.shape(inputs[name]) for name in wrt}
        return self._kernel(("adjoint", wrt, *seeds), formulas).run({**inputs, **_seeds(seeds)}, shapes)

    def _kernel(self, key: tuple, formulas: Callable[[], Mapping[str, Value]]) -> "_Kernel":
        if key not in self._kernels:
            self._kernels[key] = _Kernel(formulas())
        return self._kernels[key]


def _seeds(seeds: Mapping[str, Value]) -> dict[str, Value]:
    return {f"d {name}": seed for name, seed in seeds.items()}


class _Kernel:
    """Adds each formula into its output, row by row; an output that broadcasts thus receives a sum."""

    def __init__(self, formulas: Mapping[str, Value]) -> None:
        self.formulas = formulas
        self.symbols = symbols(formulas.values())
        self._functions: dict[tuple[bool, ...], Function] = {}

    def run(self, inputs: Mapping[str, Value], shapes: Mapping[str, tuple[int, ...]]) -> dict[str, Array]:
        shape = np.broadcast_shapes((1,), *map(np.shape, inputs.values()))
        outputs = {name: np.zeros(shapes.get(name, shape)) for name in self.formulas}
        operands = [np.asarray(inputs[found.tag], dtype=float, order="C") for found in self.symbols]
        views = [np.broadcast_to(operand, shape) for operand in [*operands, *outputs.values()]]
        rows = np.indices(shape[:-1]).reshape(len(shape) - 1, np.prod(shape[:-1], dtype=int))
        strides = np.array([view.strides[:-1] for view in views], dtype=np.int64)
        starts = np.ascontiguousarray((strides @ rows).T + [view.ctypes.data for view in views], np.int64)
        along_rows = tuple(view.strides[-1] != 0 for view in views)  # whether each varies along a row
        if along_rows not in self._functions:
            # Never replaced, since that would free code which another thread may be running.
            self._functions.setdefault(along_rows, self._compile(along_rows))
        _Call(self._functions[along_rows].address)(starts.ctypes.data, starts.size, shape[-1])
        return outputs

    def _compile(self, along_rows: tuple[bool, ...]) -> Function:
        code = Function("ptr %starts, i64 %size, i64 %length")

        def row(first: str) -> None:
            table = code.let(f"getelementptr i64, ptr %starts, i64 {first}")
            cells = [code.let(f"getelementptr i64, ptr {table}, i64 {k}") for k in range(len(along_rows))]
            starts = [code.let(f"load ptr, ptr {cell}") for cell in cells]
            code.loop("%length", LANES, lambda at: self._add_vector(code, starts, along_rows, at))

        code.loop("%size", len(along_rows), row)
        return code.compile()

    def _add_vector(self, code: Function, starts: list[str], along_rows: tuple[bool, ...], at: str) -> None:
        left = code.spread(code.let(f"sub i64 %length, {at}"), "i64")
        inside = code.let(f"icmp slt {BITS} <{', '.join(f'i64 {lane}' for lane in range(LANES))}>, {left}")
        places = [
            code.let(f"getelementptr double, ptr {start}, i64 {at}") if along else start
            for start, along in zip(starts, along_rows, strict=True)
        ]

        def load(k: int) -> str:
            if not along_rows[k]:
                return code.spread(code.let(f"load double, ptr {places[k]}"))
            arguments = f"ptr {places[k]}, i32 8, {MASK} {inside}, {REAL} splat (double 1.0)"
            return code.let(f"call {REAL} @llvm.masked.load.v{LANES}f64.p0({arguments})")

        def read(found: Expression) -> str:
            return load(self.symbols.index(found))

        for k, value in enumerate(code.compute(self.formulas.values(), read, {}), len(self.symbols)):
            if along_rows[k]:
                total = code.let(f"fadd {REAL} {load(k)}, {value}")
                arguments = f"{REAL} {total}, ptr {places[k]}, i32 8, {MASK} {inside}"
                code.do(f"call void @llvm.masked.store.v{LANES}f64.p0({arguments})")
            else:
                kept = code.let(f"select {MASK} {inside}, {REAL} {value}, {REAL} zeroinitializer")
                arguments = f"double {code.let(f'load double, ptr {places[k]}')}, {REAL} {kept}"
                total = code.let(f"call reassoc double @llvm.vector.reduce.fadd.v{LANES}f64({arguments})")
                code.do(f"store double {total}, ptr {places[k]}")
