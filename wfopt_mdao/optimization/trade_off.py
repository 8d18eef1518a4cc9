"""Optimized designs from the least LCOE to the most energy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wfopt_mdao.economics.appraisal import Appraisal
from wfopt_mdao.economics.sales import Sale
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.optimization.run import optimize
from wfopt_mdao.optimization.runtime.clock import Progress, ProgressCallback
from wfopt_mdao.optimization.study import Design, Study
from wfopt_mdao.optimization.study.money import Worth
from wfopt_mdao.optimization.terms.lcoe import Lcoe
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError, whole_number

_INITIAL = ("initial_x", "initial_y", "initial_aep_gwh", "initial_lcoe_per_mwh", "initial_aep_by_model_gwh")


class _Weighted(Lcoe):
    def __init__(self, weight: float, first: Result) -> None:
        assert first.appraisal
        self._of_cost = (1 - weight) / first.appraisal.cost.lcoe
        self._of_energy = weight * first.appraisal.cost.delivered

    def worth(self, study: Study, sale: Sale, appraisal: Appraisal | None) -> Worth:
        assert appraisal
        lack = self._of_energy / appraisal.cost.delivered
        value = 1 / (self._of_cost * appraisal.cost.lcoe + lack)
        return Worth(
            value, by_lcoe=-self._of_cost * value**2, by_delivered=lack / appraisal.cost.delivered * value**2
        )

    def output(self, study: Study, design: Design) -> None:
        return None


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
            if progress:
                label = f"point {index + 1} of {points}, {step.label}"
                progress(Progress((index + step.fraction) / points, label, step.aep_gwh))

        start = _from(case, results[-1]) if results else case
        objective = _Weighted(weight, results[0]) if results else None
        result = optimize(
            start, seed, time_limit=time_limit, workers=workers, progress=tell, objective=objective
        )
        initial = {name: getattr((results or [result])[0], name) for name in _INITIAL}
        results.append(replace(result, details=result.details | {"aep_weight": weight}, **initial))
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


def _from(case: Case, last: Result) -> Case:
    """The case that starts where a result ended."""
    if case.economics and case.collection:
        collection = replace(case.collection, substations=last.substations)
        case = replace(case, economics=replace(case.economics, collection=collection))
    return replace(case, layout=last.layout)
