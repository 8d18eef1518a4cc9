"""The search's kernels on a farm of two, which compiles them ahead of a run."""

import math
from functools import cache

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.frozen.kernel import Frozen
from wfopt_mdao.optimization.methods.search.lattices import DistanceMap, screen
from wfopt_mdao.optimization.methods.search.moves import Workspace, anneal, fill, polish
from wfopt_mdao.optimization.methods.search.searcher import Searcher
from wfopt_mdao.optimization.methods.search.terms import Terms
from wfopt_mdao.optimization.runtime.compiling import sample_case


@cache
def _sample(has_limits: bool = False) -> tuple[Frozen, Workspace, Array, DistanceMap]:
    searcher = Searcher(sample_case(), 0)
    terms = Terms(np.empty((0, 0)), 0.0, 0.0, 1.0, np.empty((0, 2)), 0.0, 0.0)
    if has_limits:
        terms = terms._replace(loads=np.zeros((3, 3, 1)), limits=np.ones(1), ambient=np.zeros((3, 3, 0)))
    work = searcher.workspace(terms, np.zeros(1, dtype=bool))
    return searcher.frozen.kernels(), work, 300.0 * np.eye(2), searcher.map


def compile_polish(has_limits: bool = False) -> None:
    polish(*_sample(has_limits)[:3], 1.0, -math.inf)


def compile_fill(has_limits: bool = False) -> None:
    flow, work, points, _ = _sample(has_limits)
    fill(flow, work, points, 1, points.copy(), 0.0, np.random.default_rng(0))


def compile_screen() -> None:
    flow, work, points, site = _sample()
    screen(flow, work, site, points, 0, np.random.default_rng(0))


def compile_anneal() -> None:
    flow, work, points, _ = _sample()
    anneal(flow, work, np.array([points] * 2), np.zeros(2), points, 1, 0, 1.0, 1.0, np.random.default_rng(0))


def compile_limits() -> None:
    compile_polish(True)
    compile_fill(True)
