"""Whether MPI launched this process, and if so, who leads and who serves. Light to import."""

import os
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

# The count of ranks and this one's number: of Open MPI, of MPICH and its kin, and of Slurm with PMIx.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "PMIX_RANK"),
)
_TIME_TO_EXPLAIN = 1.0  # s, that the other ranks give rank 0 to print an error


def launched() -> tuple[int, int]:
    """The count of ranks and this one's number, from the launcher's variables; (1, 0) without one."""
    if os.environ.get("WFOPT_MPI") != "0":
        for names in _LAUNCHERS:
            size, rank = (os.environ.get(name, "") for name in names)
            if size.isdecimal() and rank.isdecimal():
                return int(size), int(rank)
    return 1, 0


def run_on_ranks(main: Callable[[], T]) -> T | None:
    """Call `main` on rank 0, and return its value there. The other ranks work for it, and return None.

    Without a launcher this is just `main()`. Call it before anything imports OpenMDAO.
    """
    size, rank = launched()
    if size == 1:
        return main()
    # OpenMDAO and pyOptSparse would spread a problem over all ranks, and wait for those that never build it.
    os.environ["OPENMDAO_USE_MPI"] = os.environ["PYOPTSPARSE_REQUIRE_MPI"] = "0"
    if rank:
        os.environ["OPENBLAS_NUM_THREADS"] = "1"

    from wfopt_mdao.parallel import ranks, server
    from wfopt_mdao.parallel.cores import Seat, thread_counts
    from wfopt_mdao.plant.validation import InputError

    try:
        world = _world(size)
    except InputError:
        if not rank:
            raise
        time.sleep(_TIME_TO_EXPLAIN)  # a launcher may end all ranks with the first, and rank 0 has to say why
        raise SystemExit(2) from None
    threads = thread_counts(world.allgather(Seat.here()))
    if rank:
        server.serve(world, threads[rank])
        return None
    with ranks.leading(world, threads):
        return main()


def _world(size: int) -> Any:
    """A communicator of our own for all ranks."""
    from wfopt_mdao.extras import require
    from wfopt_mdao.plant.validation import InputError

    if getattr(sys.modules.get("openmdao.utils.mpi"), "MPI", None):
        raise InputError(
            "OpenMDAO has already taken MPI: import it after run_on_ranks starts, or set OPENMDAO_USE_MPI=0"
        )
    try:
        world = require("mpi4py.MPI", "mpi").COMM_WORLD
    except RuntimeError as error:
        raise InputError(f"mpi4py finds no MPI library ({error}): run `pip install mpich`") from None
    if world.size != size:
        raise InputError(
            f"{size} ranks were launched, but mpi4py sees {world.size}: use the mpiexec of the MPI library "
            "that it loads, or set WFOPT_MPI=0 to run each process by itself"
        )
    return world.Dup()
