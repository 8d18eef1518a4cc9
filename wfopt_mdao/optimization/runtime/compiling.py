"""Compile the kernels that a case needs before it runs, on every core.

Numba compiles on one thread at a time. So other processes take a share, and leave their code in its cache.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.jit import is_cached, is_compiled, rare_collections
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.wind import WindResource

_SEARCH = "optimization.methods.search"
# By name, longest first: the function that compiles a part, and the last kernel that it compiles.
_PARTS = {
    "router": ("economics.cables.compiling:compile_router", "economics.cables.trees:anneal"),
    "polish": (f"{_SEARCH}.compiling:compile_polish", "optimization.local.ascent:advance"),
    "flow": ("optimization.runtime.compiling:compile_flow", "flow.sweep.kernel:sweep"),
    "fill": (f"{_SEARCH}.compiling:compile_fill", f"{_SEARCH}.terms:add_values"),
    "anneal": (f"{_SEARCH}.compiling:compile_anneal", f"{_SEARCH}.moves:anneal"),
    "screen": (f"{_SEARCH}.compiling:compile_screen", f"{_SEARCH}.lattices:screen"),
    "limits": (f"{_SEARCH}.compiling:compile_limits", f"{_SEARCH}.terms:_add_crowding"),
}


def missing_parts(search: bool = False, cables: bool = False, limits: bool = False) -> list[str]:
    """Those of the flow, and of what is asked for, that are not yet compiled on this machine."""
    wanted = {"flow": True, "router": cables, "limits": search and limits}
    return [name for name in _PARTS if wanted.get(name, search) and not is_compiled(_found(name, 1))]


def compile_parts(names: list[str], cores: int) -> None:
    helpers = min(cores, len(names)) - 1 if all(is_cached(_found(name, 1)) for name in names) else 0
    with tempfile.TemporaryDirectory() as claims, ExitStack() as running:
        command, processes = [sys.executable, "-m", __name__, claims, *names], []
        paths = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        for _ in range(helpers):
            with suppress(OSError):  # what a helper leaves undone is compiled when it is first called
                processes.append(
                    running.enter_context(subprocess.Popen(command, env=paths, stderr=subprocess.DEVNULL))
                )
                running.callback(processes[-1].kill)
        _take_turns(claims, names)
        for process in processes:
            process.wait()


def sample_case() -> Case:
    """Two turbines in one wind. The kernels are the same for every case."""
    turbine = Turbine(100, 100, np.array([4, 12]), np.array([0, 1e6]), np.array([0.8, 0.4]))
    wind = WindResource(np.zeros(1), np.full(1, 8), np.ones(1))
    return Case(turbine=turbine, wind=wind, site=Site([shapely.box(0, 0, 900, 900)]), count=2)


def compile_flow() -> None:
    FarmFlow(sample_case()).energy([0, 500], [0, 0])


def _found(name: str, which: int) -> Any:
    return resolve_name(f"wfopt_mdao.{_PARTS[name][which]}")


@rare_collections()
def _take_turns(claims: str, names: list[str]) -> None:
    """Compile each part that no other process has claimed."""
    for name in names:
        try:
            Path(claims, name).mkdir()
        except FileExistsError:
            continue
        _found(name, 0)()


if __name__ == "__main__":
    _take_turns(sys.argv[1], sys.argv[2:])
    os._exit(0)  # the run is waiting, and there is nothing to tidy
