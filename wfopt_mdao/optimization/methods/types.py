"""Choose the type and the tower: for the farm by a short run on each, then for each turbine by swaps."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.breakdown import GWH
from wfopt_mdao.optimization.methods import method
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Study, Verdict
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.choices import Offer, offers_of, with_offers
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.validation import InputError

_SWAPS_SHARE = 0.35  # of the choice's time
_MOST_SWEEPS = 4


def choose_types(job: Job, clock: Clock) -> None:
    """Leave the job on the best choice, with its layout as the start, and the choices in its details."""
    given, offers = job.case, offers_of(job.case)
    whole = clock.part(1 - _SWAPS_SHARE) if given.optimize.mixed else clock
    found: dict[Offer, tuple[Study, Verdict]] = {}
    for done, offer in enumerate(offers):
        own = whole.part(1 / (len(offers) - done)).showing(
            done / len(offers), (done + 1) / len(offers), f"trying {_named(offer)}"
        )
        try:
            found[offer] = _tried(job, with_offers(given, [offer]), own)
        except InputError as error:
            job.notes.append(f"{_named(offer)} was left out: {error}")
    if not found:
        raise InputError(f"no type can be placed; {job.notes[-1]}")
    best = max(found, key=lambda offer: found[offer][1].rank)
    (study, verdict), rows = found[best], [_row(_named(offer), *found[offer]) for offer in found]
    chosen = [best] * len(verdict.design)
    if given.optimize.mixed:
        chosen, study, verdict = _swapped(job, offers, chosen, study, verdict, clock)
        rows += [_row("mixed", study, verdict)] if len({*chosen}) > 1 else []
    job.types = {"types": rows, "chosen": [[offer.turbine.name, offer.hub_height] for offer in chosen]}
    job.initial = job.initial if len(job.initial) else verdict.design.points
    take_up(job, verdict.design.points)
    job.incumbent.offer(
        replace(
            job.study.design(verdict.design.points),
            substations=verdict.design.substations,
            placement=verdict.design.placement,
        )
    )


def take_up(job: Job, points: Array) -> None:
    """Put the job on the choice that its details hold."""
    known = {(offer.turbine.name, offer.hub_height): offer for offer in offers_of(job.given)}
    chosen = [known[name, height] for name, height in job.types["chosen"]]
    job.become(_on(job.given, chosen, points) if len({*chosen}) > 1 else with_offers(job.given, chosen[:1]))


def _on(case: Case, chosen: list[Offer], points: Array) -> Case:
    x, y = points.T
    return with_offers(case, chosen, replace(case.layout, x=x, y=y) if case.layout else Layout(x, y))


def _tried(job: Job, case: Case, clock: Clock) -> tuple[Study, Verdict]:
    """By the case's own method, if turbines move."""
    if case.optimize.regular:
        case = replace(
            case, optimize=replace(case.optimize, regular=replace(case.optimize.regular, compare=False))
        )
    trial = Job(job.study.of(case), job.seed, job.optimizer, job.automatic, job.workers, clock)
    if "position" in case.optimize.variables:
        method(case.optimize.method)(trial)
    else:
        trial.incumbent.offer(trial.study.design(trial.initial))
    assert trial.incumbent.best
    return trial.study, trial.incumbent.best


def _swapped(
    job: Job, offers: list[Offer], chosen: list[Offer], study: Study, best: Verdict, clock: Clock
) -> tuple[list[Offer], Study, Verdict]:
    """Each turbine in turn takes the offer that ranks highest where it stands."""
    for _ in range(_MOST_SWEEPS):
        before = best
        for turbine, offer in ((turbine, offer) for turbine in range(len(chosen)) for offer in offers):
            if clock.is_over or offer == chosen[turbine]:
                continue
            clock.report(1.0, "choosing each turbine's type")
            trial = [*chosen[:turbine], offer, *chosen[turbine + 1 :]]
            other = job.study.of(_on(job.given, trial, best.design.points))
            design = replace(best.design, heights=other.design(best.design.points).heights, network=None)
            if (verdict := other.judge(design, least=best.legality)) and verdict.rank > best.rank:
                chosen, study, best = trial, other, verdict
        if best is before:
            break
    return chosen, study, best


def _named(offer: Offer) -> str:
    return f"{offer.turbine.name} at {offer.hub_height:g} m"


def _row(name: str, study: Study, verdict: Verdict) -> dict[str, Any]:
    design, case = verdict.design, study.farm(verdict.design).case
    row = {
        "choice": name,
        "count": len(design),
        "capacity_mw": sum(each.rated_power for each in case.fleet.turbines[: len(design)]) / 1e6,
    }
    row |= {"aep_gwh": verdict.aep / GWH, "feasible": verdict.is_feasible}
    row["broken"] = [
        each.name for each in study.constraints if np.any(each.broken(study, design) > each.tolerance)
    ]
    if verdict.appraisal:
        row |= {"capex": verdict.appraisal.cost.capex, "lcoe_per_mwh": verdict.appraisal.lcoe_per_mwh}
    return row | (
        {study.objective.name: verdict.value}
        if study.objective.shown and math.isfinite(verdict.value)
        else {}
    )
