"""Optimized designs from the least LCOE to the most energy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wfopt_mdao.economics.appraisal import Appraiser
from wfopt_mdao.optimization.cable_rules import with_substations
from wfopt_mdao.optimization.progress import Progress, ProgressCallback
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.optimization.run import optimize
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError, whole_number


def trade_off(
    case: Case,
    points: int = 5,
    seed: int = 0,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: ProgressCallback | None = None,
) -> list[Result]:
    """One result for each of `points` weights w from 0 to 1, which is its `details["aep_weight"]`.

    Each has the least (1 - w) LCOE / LCOE₀ + w E₀ / E, where E is the energy delivered and 0 marks the first
    result. Each run starts from the one before, and has the whole `time_limit`.
    """
    check_trade_off(case)
    weights = np.linspace(0, 1, whole_number("points", points, least=2)).tolist()
    case = replace(case, optimize=replace(case.optimize, objective="lcoe"))
    results: list[Result] = []
    for index, weight in enumerate(weights):

        def tell(step: Progress, index: int = index) -> None:
            if progress:  # without the LCOE, which is the weighted one
                label = f"point {index + 1} of {points}, {step.label}"
                progress(Progress((index + step.fraction) / points, label, step.aep_gwh))

        weighted = _weighted(case, weight, results[0], results[-1]) if results else case
        result = optimize(weighted, seed, time_limit=time_limit, workers=workers, progress=tell)
        result = replace(result, details=result.details | {"aep_weight": weight})
        results.append(_unweighted(case, result, results[0]) if results else result)
    return results


def check_trade_off(case: Case) -> None:
    settings = case.optimize
    if case.economics is None:
        raise InputError("the trade-off of energy against its cost needs economics")
    if not {"position", "hub_height"} & {*settings.variables}:
        raise InputError(
            "energy is traded against cost only by position and hub_height; add one to variables"
        )
    if (chosen := settings.topology) and (chosen.min_count or chosen.max_count):
        raise InputError("the trade-off is for one count of turbines; remove min_count and max_count")


def is_efficient(results: Sequence[Result]) -> list[bool]:
    """Which results are feasible, with no other that yields as much for less, or more for as little."""
    figures = [(result.aep_gwh, -(result.lcoe_per_mwh or 0.0)) for result in results]
    rivals = [each for each, result in zip(figures, results, strict=True) if result.feasible]
    return [
        result.feasible and not any(other != own and min(np.subtract(other, own)) >= 0 for other in rivals)
        for own, result in zip(figures, results, strict=True)
    ]


def _weighted(case: Case, weight: float, first: Result, last: Result) -> Case:
    """A fixed yearly cost F adds F / E to the LCOE, so the weighted sum is itself an LCOE."""
    assert case.economics and first.appraisal
    economics, cost = case.economics, first.appraisal.cost
    if case.collection:
        economics = replace(economics, collection=replace(case.collection, substations=last.substations))
    case = replace(case, layout=last.layout, economics=economics)
    if weight == 1:
        case = with_substations(case, last.substations) if case.collection else case
        return replace(case, optimize=replace(case.optimize, objective="aep"))
    yearly = weight / (1 - weight) * cost.lcoe * cost.delivered / 1e6
    per_kw = economics.operation.per_kw + 1e3 * yearly / Appraiser(case).rated_powers.sum()
    return replace(case, economics=replace(economics, operation=replace(economics.operation, per_kw=per_kw)))


def _unweighted(case: Case, result: Result, first: Result) -> Result:
    """Priced by the case's own economics, and compared with its own start."""
    assert result.appraisal
    points, network = np.column_stack([result.x, result.y]), result.appraisal.network
    return replace(
        result,
        appraisal=Appraiser(case).appraise(points, result.hub_heights, GWH * result.aep_gwh, network),
        stages=tuple(replace(stage, lcoe_per_mwh=None) for stage in result.stages),
        initial_x=first.initial_x,
        initial_y=first.initial_y,
        initial_aep_gwh=first.initial_aep_gwh,
        initial_lcoe_per_mwh=first.initial_lcoe_per_mwh,
    )
