"""Every use of OpenMDAO's private names, which may change from one of its releases to the next."""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.core.driver import Driver, RecordingDebugging
from openmdao.utils.coloring import Coloring, _compute_coloring
from scipy.sparse import coo_matrix

from wfopt_mdao.arrays import Array

_INFINITE = 1e30  # OpenMDAO takes a limit this large for none


def is_needed(partials: Any, of: str, wrt: str) -> bool:
    """Whether the totals at hand read this partial derivative."""
    return bool(partials.is_relevant((of, wrt)))


def model_of(system: Any) -> Any:
    """The top of the problem that it is being set up in."""
    return system._problem_meta["model_ref"]()


def is_assembled(component: Any) -> bool:
    """Whether a group above copies the partials into a matrix, whose pattern is fixed at setup."""
    model = model_of(component)
    return any(
        group._assembled_jac is not None
        for group in model.system_iter(include_self=True, typ=om.Group)
        if group is model or component.pathname.startswith(group.pathname + ".")
    )


def subsystems(group: Any) -> list[Any]:
    """A system and all that have been added within it, whether or not it is set up."""
    if not isinstance(group, om.Group):
        return [group]
    own = [info.system for info in (group._static_subsystems_allprocs | group._subsystems_allprocs).values()]
    return [group] + [each for system in own for each in subsystems(system)]


def reverse_coloring(pattern: Array, rows: Mapping[str, int], columns: Mapping[str, int]) -> Coloring:
    """Of a total Jacobian, with the sizes of its responses and of its variables."""
    coloring = _compute_coloring(coo_matrix(pattern), "rev")
    coloring._row_vars, coloring._row_var_sizes = list(rows), list(rows.values())
    coloring._col_vars, coloring._col_var_sizes = list(columns), list(columns.values())
    return coloring


class RunHook:
    """A mix-in that calls `_before_run` whenever a component, explicit or implicit, is run."""

    def _before_run(self) -> None: ...

    def _solve_nonlinear(self) -> None:
        self._before_run()
        super()._solve_nonlinear()  # type: ignore[misc]

    def _apply_nonlinear(self) -> None:
        self._before_run()
        super()._apply_nonlinear()  # type: ignore[misc]


class DriverParts:
    """A mix-in that gives a driver's problem, and the metadata of its variables by name."""

    problem = property(lambda self: self._problem())
    variables = property(lambda self: self._designvars)
    objectives = property(lambda self: self._objs)
    constraints = property(lambda self: self._cons)

    def declare_options(self) -> None: ...

    def _declare_options(self) -> None:
        super()._declare_options()  # type: ignore[misc]
        self.declare_options()


class OpenDriver(DriverParts, Driver):
    """What a driver that has its own optimizer needs. All values are scaled."""

    label = "Driver"  # in the names of recorded cases

    def _get_name(self) -> str:
        return self.label

    @property
    def is_recorded(self) -> bool:
        return bool(self._rec_mgr.has_recorders())

    def prepare(self) -> None:
        """Check the problem, and forget any earlier run."""
        self.result.reset()
        self.iter_count = 0
        self._total_jac = self._total_jac_linear = None
        self._check_for_missing_objective()
        self._check_for_invalid_desvar_values()

    def run_at(self, point: Array, record: bool) -> None:
        if hasattr(self, "_autoscaler"):
            self._vectors["design_var"].set_data(point, driver_scaling=True)
            self._set_design_vars(driver_scaling=True)
        else:  # before 3.44
            ends = np.cumsum([meta["size"] for meta in self.variables.values()])
            for name, values in zip(self.variables, np.split(point, ends[:-1]), strict=True):
                self.set_design_var(name, values)
        with RecordingDebugging(self.label, self.iter_count, self) if record else nullcontext():
            self.iter_count += record
            self._run_solve_nonlinear()

    def totals(self, names: list[str]) -> Array:
        return np.array(self._compute_totals(of=names, wrt=list(self.variables), return_format="array"))

    def total_coloring(self) -> Coloring | None:
        return self.problem.get_total_coloring(self._coloring_info, run_model=False)

    def scaled_limits(self, meta: Mapping[str, Any]) -> Array:
        """The lower and upper limit, (2, size), of a variable or a constraint; infinite where absent."""
        pair, scaler, adder = np.empty((2, meta["size"])), meta["total_scaler"], meta["total_adder"]
        scaler, adder = np.ravel(1.0 if scaler is None else scaler), np.ravel(0.0 if adder is None else adder)
        is_scaled = not hasattr(self, "_autoscaler")  # before 3.44
        for side, (name, absent) in enumerate((("lower", -np.inf), ("upper", np.inf))):
            given = meta[name] if meta.get("equals") is None else meta["equals"]
            values = np.ravel(absent if given is None else given)
            values = values / scaler - adder if is_scaled and given is not None else values
            is_absent = (np.abs(values) >= 0.999 * _INFINITE) | (
                np.abs(np.ravel(0 if given is None else given)) == _INFINITE
            )
            pair[side] = (np.where(is_absent, absent, values) + adder) * scaler
        # A negative scale turns a lower limit into an upper one.
        return np.where(scaler < 0, pair[::-1], pair)


class OpenSparseDriver(DriverParts, om.pyOptSparseDriver):
    """pyOptSparse's driver, which calls `at_iterate` at each gradient, and ends the run once `stopped`."""

    stopped = False
    _STOP = 2  # the `fail` flag by which a callback asks pyOptSparse to end the run

    def at_iterate(self) -> None: ...

    @property
    def was_interrupted(self) -> bool:
        """Whether OpenMDAO caught Ctrl-C, and ended the run."""
        return bool(self._user_termination_flag)

    def run(self) -> bool:
        self.stopped = self._user_termination_flag = False
        return super().run()

    def _objfunc(self, dv_dict: dict[str, Any]) -> tuple[dict[str, Any], int]:
        values, fail = super()._objfunc(dv_dict)
        return values, self._STOP if self.stopped else fail

    def _gradfunc(self, dv_dict: dict[str, Any], func_dict: dict[str, Any]) -> tuple[dict[str, Any], int]:
        derivatives, fail = super()._gradfunc(dv_dict, func_dict)
        if not fail:
            self.at_iterate()
        return derivatives, self._STOP if self.stopped else fail
