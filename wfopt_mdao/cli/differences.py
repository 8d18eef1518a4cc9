"""Analytic derivatives against finite differences, along random directions, so that no Jacobian is formed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array

TOLERANCE = 1e-5  # of the largest entry that is compared with it
DIRECTIONS = 2  # for each input
# Of an input's scale. Steps, scales and directions have few binary digits, and so add exactly to UTM metres.
STEPS = (2.0**-10, 2.0**-14, 2.0**-18)
ENTRIES = np.r_[-256:-127, 128:257] / 256  # a direction's entries: none is so small as to hide an error
RESOLUTION = 1e-6  # of an output's size: errors in a smaller derivative are measured against this instead

Values = dict[str, Array]  # flat, by variable


@dataclass(frozen=True)
class Comparison:
    """The relative errors of one derivative."""

    of: str
    wrt: str
    forward: float
    reverse: float

    @property
    def passed(self) -> bool:
        return self.forward <= TOLERANCE and self.reverse <= TOLERANCE  # not so for NaN


def compare_totals(
    problem: om.Problem, of: Sequence[str], wrt: Sequence[str], scales: Mapping[str, float], seed: int = 0
) -> list[Comparison]:
    """Totals at the problem's present state. Derivatives that are zero both ways are left out.

    `scales` gives, by unit, the change over which an input matters. Other inputs change by their own size.
    """
    start = {name: problem[name].ravel().copy() for name in wrt}

    def evaluate(name: str, change: Array) -> Values:
        problem[name] = (start[name] + change).reshape(problem[name].shape)
        problem.run_model()
        return {output: problem[output].ravel().copy() for output in of}

    def product(mode: str, name: str, vector: Array) -> Values:
        seeds = {name: vector.reshape(problem[name].shape)}
        pair = (list(of), [name]) if mode == "fwd" else ([name], list(wrt))
        found = problem.compute_jacvec_product(*pair, mode, seeds)
        return {key: value.ravel() for key, value in found.items()}

    problem.run_model()
    problem.model.run_linearize()
    units = {meta["prom_name"]: meta["units"] for meta in problem.model.get_io_metadata("input").values()}
    spans = {name: _span(start[name], units[name], scales) for name in wrt}
    return list(_compare(evaluate, product, spans, {name: problem[name].ravel().copy() for name in of}, seed))


def compare_partials(
    component: om.ExplicitComponent | om.ImplicitComponent, scales: Mapping[str, float], seed: int = 0
) -> list[Comparison]:
    """Partials of a component in a model that has run: of its residuals, where it is implicit."""
    inputs, outputs, residuals = component.get_nonlinear_vectors()
    d_inputs, d_outputs, d_residuals = component.get_linear_vectors()
    # An explicit component's residual is what it computes less what it holds, so both kinds go one way.
    states = list(outputs) if isinstance(component, om.ImplicitComponent) else []
    # For each variable that is differentiated by: the vector of its value, and that of its change.
    vectors = dict.fromkeys(inputs, (inputs, d_inputs)) | dict.fromkeys(states, (outputs, d_outputs))
    start = {name: vector[name].copy() for name, (vector, _) in vectors.items()}

    def evaluate(name: str, change: Array) -> Values:
        vectors[name][0][name] = start[name] + change.reshape(start[name].shape)
        component.run_apply_nonlinear()
        return {output: residuals[output].ravel().copy() for output in outputs}

    def product(mode: str, name: str, vector: Array) -> Values:
        for each in (d_inputs, d_outputs, d_residuals):
            each.set_val(0.0)
        seeded = vectors[name][1] if mode == "fwd" else d_residuals
        seeded[name] = vector.reshape(seeded[name].shape)
        component.run_apply_linear(mode)
        if mode == "fwd":
            return {output: d_residuals[output].ravel().copy() for output in outputs}
        return {key: linear[key].ravel().copy() for key, (_, linear) in vectors.items()}

    component.run_linearize()
    meta = component.get_io_metadata()
    spans = {name: _span(start[name].ravel(), meta[name]["units"], scales) for name in vectors}
    values = {name: outputs[name].ravel().copy() for name in outputs}
    return list(_compare(evaluate, product, spans, values, seed))


def _span(value: Array, unit: str, scales: Mapping[str, float]) -> Array:
    """How far each entry moves for a step of 1: its unit's scale as a power of two, or its own size."""
    # A change in proportion keeps a deficit of zero, where a root of squares has a kink, at zero.
    return np.full(value.size, 2 ** np.round(np.log2(scales[unit]))) if unit in scales else np.abs(value)


def _compare(
    evaluate: Callable[[str, Array], Values],
    product: Callable[[str, str, Array], Values],
    spans: Values,
    outputs: Values,
    seed: int,
) -> Iterator[Comparison]:
    """Each output's derivative by each input in `spans`, in both modes, against differences.

    `evaluate(input, change)` gives the outputs after that change. `product(mode, name, vector)` gives the
    Jacobian times a change of one input (`fwd`), or its transpose times weights on one output (`rev`).
    """
    random = np.random.default_rng(seed)
    # Every analytic product comes first, before the differences disturb the state that was linearized.
    directions = {
        name: span * random.choice(ENTRIES, (DIRECTIONS, span.size)) for name, span in spans.items()
    }
    tangents = {name: [product("fwd", name, each) for each in directions[name]] for name in spans}
    weights = {of: random.normal(size=value.size) for of, value in outputs.items() if value.size}
    adjoints = {of: product("rev", of, weight) for of, weight in weights.items()}

    for wrt in spans:
        slopes = [_slopes(evaluate, wrt, direction) for direction in directions[wrt]]
        for of, weight in weights.items():
            forward = np.array([tangent[of] for tangent in tangents[wrt]])  # (directions, entries)
            reverse = directions[wrt] @ adjoints[of][wrt]
            estimates = np.stack([slope[of] for slope in slopes], axis=1)  # (estimates, directions, entries)
            # A kink spoils only the estimates that step over it, and a wrong derivative is near none.
            nearest = np.abs(estimates - forward).argmin(axis=0, keepdims=True)
            expected = np.take_along_axis(estimates, nearest, axis=0)[0]
            floor = max(RESOLUTION * np.abs(outputs[of]).max(), 1e-100)
            if not forward.any() and not reverse.any() and np.abs(expected).max() <= TOLERANCE * floor:
                continue
            sizes = np.maximum(np.abs(expected).max(axis=0), floor)
            yield Comparison(
                of,
                wrt,
                forward=float(np.abs(forward - expected).max() / sizes.max()),
                reverse=float(np.abs(reverse - expected @ weight).max() / np.linalg.norm(sizes * weight)),
            )


def _slopes(evaluate: Callable[[str, Array], Values], wrt: str, direction: Array) -> Values:
    """One-sided differences of second order, on both sides and at every step: (estimates, entries)."""
    steps = [side * step for step in STEPS for side in (1, -1)]
    samples = [(step, evaluate(wrt, step * direction), evaluate(wrt, 2 * step * direction)) for step in steps]
    here = evaluate(wrt, 0 * direction)  # last, to put the input back
    return {
        of: np.array(
            [(4 * (near[of] - value) - (far[of] - value)) / (2 * step) for step, near, far in samples]
        )
        for of, value in here.items()
    }
