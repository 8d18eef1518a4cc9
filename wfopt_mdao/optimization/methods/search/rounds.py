"""The default search, round by round.

A round's tasks are seeded by its number and theirs, and their results are merged in order. With a budget
given as a count, neither the clock nor the count of workers has any say in the rounds.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.cable_rules import with_substations
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.optimization.local.assignment import kinds_of
from wfopt_mdao.optimization.methods.search.finish import finish
from wfopt_mdao.optimization.methods.search.idle import IdleTurbines
from wfopt_mdao.optimization.methods.search.pool import SAME, Found, Pool
from wfopt_mdao.optimization.methods.search.pricing import terms_of, typical_steering
from wfopt_mdao.optimization.methods.search.searcher import KINDS, MovesOrder, Quota, Searcher, StartsOrder
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Design, Steering
from wfopt_mdao.parallel.task_runner import TaskRunner
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import SearchBudget

_STARTS_SHARE = 0.2  # of the search's time
_SUBSTATION_SHARE = 0.25  # at most, before the starts
_ROUND = 1.0  # s
_COUNTED_TASKS, _COUNTED_STARTS, _COUNTED_MOVES = 8, 8, 100  # in a round, and in each of its tasks
_LEADING_ODDS = 6  # times as often is the best start's kind drawn as another
_FINALISTS = 8
_SCORING_EVALUATIONS = 4  # for the step under way at the deadline, and the result's figures
_SCORING_SHARE = 0.3  # of the time left, at most
_START_EVALUATIONS = 15  # about what one start costs: a shorter grace would gain nothing
# A search by time ends early only on a farm of a few turbines, which it soon exhausts.
_ENOUGH_STARTS = 200  # times the count of turbines squared
_ENOUGH_MOVES = 20  # times its fourth power, with no gain
_FINISH_EVALUATIONS, _FINISH_SHARE = 200, (0.03, 0.35)  # what the finish is left: least and most of the time
_FINISH_NETWORKS = 50  # and where there are cables, the time of so many networks besides
_LESSONS = (0.0, 0.25, 0.55)  # of the moves' budget, at which learned terms are learned anew at the leader


def place_turbines(job: Job) -> None:
    search_from(job, job.start(), job.initial, job.grace)


def search_from(job: Job, design: Design, initial: Array, grace: float = 0.0) -> None:
    """Starts, then moves, then the finish, for as many turbines as `design` has. Each keeps near `initial`.

    They get at least `grace` seconds after their set-up, since a run without any gain is wasted.
    """
    began = perf_counter()
    job.study.farm(design).flow.energy(*design.xy)
    evaluation = 2.5 * (perf_counter() - began) + job.study.further_seconds(design)  # with its gradient
    grace = grace if grace > _START_EVALUATIONS * evaluation else 0.0
    if job.clock.is_over and not grace:
        job.notes.append("the time limit left no time to search")
        return
    search = _Search(job, design, initial, evaluation, grace)
    search.start()
    if search.pool.best:
        search.anneal()
    pool, failures = search.pool, search.runner.failures
    if failures and not pool.best:
        raise RuntimeError(f"every start of the search failed: {failures[0]}")
    if failures:
        job.notes.append(f"{len(failures)} of the search's tasks failed and were left out: {failures[0]}")
    job.details = {
        "starts": pool.starts,
        "moves": pool.moves,
        "best_start": pool.best[0].kind if pool.best else None,
    }
    affordable = search.end.left / evaluation * _FINALISTS / _FINISH_EVALUATIONS
    finalists = pool.best[: int(np.clip(affordable, 1, _FINALISTS))]
    finish(job, [search.design_of(found) for found in finalists] or [design], search.end)


class _Search:
    """Starts and moves end by `deadline`, and the finish has until `end`."""

    def __init__(self, job: Job, design: Design, initial: Array, evaluation: float, grace: float) -> None:
        self.job, self.initial, self.case = job, initial, job.study.farm(design).case
        budget = job.case.optimize.search
        self.budget = budget if isinstance(budget, SearchBudget) else None
        self.pool = Pool.from_data(job.state["pool"]) if "pool" in job.state else Pool()
        self.idle, self.base = IdleTurbines(job.local, self.case, initial), design
        searched = self._searched_case()
        rules = (
            Rules(self.idle.reduced(Steering().weighted(searched)))
            if job.case.moves_substations
            else job.local.rules
        )
        steering = typical_steering(job, self.base, rules)
        self._weighted = steering.weighted(searched)
        self.runner = TaskRunner(job.workers, partial(Searcher, self.idle.reduced(self._weighted), job.seed))
        self.origin = self.runner.context.origin
        self._offered, self._gained_at = -math.inf, self.pool.moves
        self._steer(steering)
        routing, now = 0.0, perf_counter()  # s for one network
        if job.study.objective.is_priced:
            job.study.cabling.appraiser(design).route(design.points, None, "normal")
            routing = perf_counter() - now
        self.began = perf_counter()
        scoring = min(_SCORING_EVALUATIONS * evaluation, _SCORING_SHARE * job.clock.left)
        self.end = job.clock.lasting(max(job.clock.left - scoring, grace))
        left = self.end.left
        least, most = (share * left for share in _FINISH_SHARE)
        needed = 1 + _FINISH_EVALUATIONS * evaluation + _FINISH_NETWORKS * routing
        needed *= _FINALISTS if job.study.has_further_terms else 1
        reserve = most if kinds_of(self.case).any() else min(max(needed, least), most)
        self.deadline = math.inf if math.isinf(left) else self.end.deadline - reserve

    def design_of(self, found: Found) -> Design:
        design = self.job.design(self.idle.completed(found.points + self.origin))
        return replace(design, substations=self.base.substations)

    def _searched_case(self) -> Case:
        """Free substations are moved first, and then stay until the finish."""
        job = self.job
        if not job.case.moves_substations:
            return self.case
        if "substations" not in job.state:
            moved = job.local.move_substations(self.base, job.clock.part(_SUBSTATION_SHARE))
            job.state["substations"] = moved.substations.tolist()
        self.base = replace(self.base, substations=np.array(job.state["substations"]))
        return with_substations(self.case, self.base.substations)

    def _steer(self, steering: Steering) -> None:
        """Steer by these terms from now on. The layouts in the pool get their values anew."""
        searcher, pool = self.runner.context, self.pool
        bounds = np.reshape(self.job.local.rules.site.bounds, (2, 2))
        self.terms = terms_of(self._weighted, steering, bounds, self.origin, searcher.frozen.unit)
        self._is_learned = steering.is_learned
        if self._is_learned:
            pool.rescore(partial(searcher.rescored, terms=self.terms))
            self._offered = -math.inf

    def start(self) -> None:
        pool, budget = self.pool, self.budget
        until = self.deadline if budget else self.began + _STARTS_SHARE * (self.deadline - self.began)
        while not pool.chains and perf_counter() < (until if pool.best else self.deadline):
            if budget and pool.rounds >= max(-(-budget.starts // (_COUNTED_TASKS * _COUNTED_STARTS)), 1):
                break
            if not budget and pool.starts >= _ENOUGH_STARTS * self.case.count**2:
                break
            left = budget.starts - pool.rounds * _COUNTED_TASKS * _COUNTED_STARTS if budget else 0
            leading = pool.best[0].kind if pool.best else None
            weights = np.array([_LEADING_ODDS if kind == leading else 1 for kind in KINDS])
            odds = weights / weights.sum()
            first = self.case.layout and not pool.rounds
            given = self.initial[self.idle.searched] if first else None
            quotas = self._quotas(min(left, _COUNTED_TASKS * _COUNTED_STARTS), until)
            orders = [StartsOrder(quota, odds, None if k else given) for k, quota in enumerate(quotas)]
            for batch in filter(None, self._round(Searcher.starts, orders)):
                pool.add(batch[0])
                pool.starts += batch[1]
            self._keep()
            if not budget and pool.rounds <= 2:  # these may have compiled, so the share counts from here
                until = (1 - _STARTS_SHARE) * perf_counter() + _STARTS_SHARE * self.deadline
            if len(self.runner.failures) >= 3 * len(orders) and not pool.best:
                break

    def anneal(self) -> None:
        pool, budget = self.pool, self.budget
        patience = _ENOUGH_MOVES * max(self.case.count, 3) ** 4
        began, lessons = perf_counter(), list(_LESSONS if self._is_learned else ())
        while (now := perf_counter()) < self.deadline:
            if pool.moves >= (budget.moves if budget else self._gained_at + patience):
                break
            spent = pool.moves / budget.moves if budget else (now - began) / (self.deadline - began)
            if lessons and spent >= lessons[0]:
                del lessons[0]
                leader = self.job.local.mend(self.design_of(pool.best[0]))[0]
                self._steer(self.job.study.steering(leader, self.job.local.spots))
                continue
            pool.renew(_COUNTED_TASKS if budget else self.runner.size, np.random.default_rng(self._seed(0)))
            left = budget.moves - pool.moves if budget else 0
            count = min(left, _COUNTED_TASKS * _COUNTED_MOVES)
            quotas = self._quotas(count, self.deadline)
            # However long a chain is, it has cooled when the budget ends.
            step = count / left if budget else quotas[0].seconds / (self.deadline - now)
            orders = [
                MovesOrder(q, chain, chain.part + step * (1 - chain.part), pool.best[0])
                for q, chain in zip(quotas, pool.chains, strict=False)
            ]
            outcomes = self._round(Searcher.moves, orders)
            for k, outcome in enumerate(outcomes):
                if outcome:
                    pool.chains[k], leader = outcome
                    pool.add([pool.chains[k].best, leader])
            self._keep()
            if not any(outcomes):
                break

    def _seed(self, task: int) -> tuple[int, int, int]:
        return self.job.seed, self.pool.rounds, task

    def _quotas(self, count: int, until: float) -> list[Quota]:
        """For one round: `count` shared among the tasks, or else a stretch of time for each worker."""
        if self.budget:
            tasks = range(min(_COUNTED_TASKS, max(count, 1)))
            return [
                Quota(self._seed(k), self.terms, count=len(range(k, count, _COUNTED_TASKS))) for k in tasks
            ]
        # Longer rounds for large farms, whose tasks end too far apart for short ones.
        seconds = _ROUND * max(self.case.count / 100, 1) ** 2
        seconds /= 2 ** max(4 - self.pool.rounds, 0)  # the first are short, to have a good layout at once
        seconds = min(seconds, max(until - perf_counter(), 1e-3))
        return [Quota(self._seed(k), self.terms, seconds=seconds) for k in range(self.runner.size)]

    def _round(self, task: Callable, orders: list) -> list[Any]:
        # Without a start there is nothing to finish, so the first may take the finish's time.
        deadline = self.deadline if self.pool.best or self.budget else self.end.deadline
        results = self.runner.map(task, orders, deadline, self._report)
        self.pool.rounds += 1
        return results

    def _keep(self) -> None:
        """Offer any new leader on the user's model, and leave the state for a checkpoint."""
        pool = self.pool
        if pool.best and pool.best[0].value > self._offered:
            if pool.best[0].value > self._offered + SAME:
                self._gained_at = pool.moves
            self._offered = pool.best[0].value
            self.job.local.mend(self.design_of(pool.best[0]))
        self.job.state["pool"] = pool.as_data()
        self._report()

    def _report(self) -> None:
        pool, budget = self.pool, self.budget
        share = (perf_counter() - self.began) / max(self.end.deadline - self.began, 1e-9)
        if budget:
            share = 0.95 * (pool.starts + pool.moves) / max(budget.starts + budget.moves, 1)
        self.job.report(share, f"{pool.starts} starts, {pool.moves} moves")
