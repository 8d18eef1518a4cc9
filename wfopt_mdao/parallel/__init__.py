"""Cores and MPI ranks. Rank 0 does what a single process would, and the others work for it when asked."""

from wfopt_mdao.parallel.launch import run_on_ranks

__all__ = ["run_on_ranks"]
