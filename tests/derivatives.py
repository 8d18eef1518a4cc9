"""Derivative checks against finite differences, which fail when they compared nothing.

    problem = component_problem(SpacingConstraint(n_turbines=3, min_spacing=200), x_turbines=x, y_turbines=y)
    assert_partials(problem, step=1e-3)

An error is judged against the largest entry of its own block (one output, one input).
"""

import numpy as np
import openmdao.api as om
from scipy.sparse import issparse


def component_problem(component, mode="auto", **inputs):
    """A problem of one component with its variables promoted, run at `inputs`."""
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("component", component, promotes=["*"])
    problem.setup(mode=mode)
    for name, value in inputs.items():
        problem.set_val(name, value)
    problem.run_model()
    return problem


def assert_partials(problem, rtol=1e-6, *, atol=0.0, step=1e-6, **options):
    """Run the model and check every component's partials, both ways for a matrix-free one.

    `options` go to `check_partials` (`includes`, `step_calc`, `method`, ...). `atol` forgives the noise of
    finite differences in a block that is truly zero. Returns the number of non-zero blocks compared.
    """
    problem.run_model()
    data = problem.check_partials(out_stream=None, **_differences(step, options))
    assert data, "no component was checked"
    return sum(_compare(name, blocks, rtol, atol) for name, blocks in data.items())


def assert_totals(problem, of, wrt, rtol=1e-6, *, atol=0.0, step=1e-6, **options):
    """Run the model and check its totals, in the mode that the problem was set up with."""
    problem.run_model()
    data = problem.check_totals(of=of, wrt=wrt, out_stream=None, **_differences(step, options))
    return _compare("totals", data, rtol, atol)


def _differences(step, options):
    return options if options.get("method") == "cs" else {"form": "central", "step": step, **options}


def _dense(block):
    return np.asarray(block.toarray() if issparse(block) else block, dtype=float)


def _compare(owner, blocks, rtol, atol):
    compared = 0
    for (of, wrt), block in blocks.items():
        label = f"{owner}: d {of} / d {wrt}"
        expected = _dense(block["J_fd"])
        assert not block.get("uncovered_nz"), f"{label} has entries outside its declared sparsity"
        found = {key: _dense(block[key]) for key in ("J_fwd", "J_rev") if block.get(key) is not None}
        scale = np.abs(expected).max(initial=0.0)
        for key, actual in (found or {"undeclared": np.zeros_like(expected)}).items():
            error = np.abs(actual - expected).max(initial=0.0)
            assert error <= rtol * scale + atol, f"{label} ({key}) errs by {error:.3g} in {scale:.3g}"
        compared += bool(found and scale > atol)
    assert compared, f"{owner}: nothing but zeros was compared"
    return compared
