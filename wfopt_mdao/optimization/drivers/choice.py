"""Optimizers by name: which are installed, and which suits a farm."""

from importlib import import_module
from typing import Any

from openmdao.core.driver import Driver

from wfopt_mdao.extras import how_to_install
from wfopt_mdao.optimization.drivers.ipopt import IpoptDriver
from wfopt_mdao.optimization.drivers.slsqp import SlsqpDriver
from wfopt_mdao.plant.settings import OPTIMIZERS
from wfopt_mdao.plant.validation import InputError, one_of

# SLSQP's dense step is cubic in the count of turbines. See run_scripts/benchmarks/optimizers.py.
_MOST_TURBINES_FOR_SLSQP = 300

_HOW_TO_GET = {
    "ipopt": how_to_install("ipopt"),
    "snopt": "it needs a licence, and pyOptSparse (github.com/mdolab/pyoptsparse) built with its source",
}


def _in_pyoptsparse(name: str) -> bool:
    try:
        getattr(import_module("pyoptsparse"), name.upper())()  # raises where its library is absent
    except Exception:  # before 2024, an error of its own
        return False
    return True


def is_installed(name: str) -> bool:
    if name == "slsqp" or _in_pyoptsparse(name):
        return True
    try:
        return name == "ipopt" and bool(import_module("cyipopt"))
    except ImportError:
        return False


def choose_optimizer(name: str = "auto", n_turbines: int = 0) -> str:
    """The installed optimizer that `name`, in any letter case, stands for."""
    name = one_of("optimizer", name.lower() if isinstance(name, str) else name, OPTIMIZERS)
    if name == "auto":
        return "ipopt" if n_turbines > _MOST_TURBINES_FOR_SLSQP and is_installed("ipopt") else "slsqp"
    if not is_installed(name):
        raise InputError(f"{name.upper()} is not installed: {_HOW_TO_GET[name]}; or choose slsqp")
    return name


def make_driver(name: str = "auto", n_turbines: int = 0, **options: Any) -> Driver:
    """A silent driver for any OpenMDAO problem. Each has the options `maxiter`, `tol` and `monitor`."""
    name = choose_optimizer(name, n_turbines)
    if name == "slsqp":
        return SlsqpDriver(**options)
    if _in_pyoptsparse(name):
        from wfopt_mdao.optimization.drivers.pyoptsparse import SparseDriver

        return SparseDriver(optimizer=name.upper(), **options)
    return IpoptDriver(**options)
