"""The turbines among which the variable `type` chooses, and the case with some of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.economics import TurbineFigures
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, one_of


class Offer(NamedTuple):
    turbine: Turbine
    hub_height: float  # m


def offers_among(
    settings: OptimizeSettings, turbine: Turbine, types: Mapping[str, Turbine], fixed: Iterable[Layout]
) -> list[Offer]:
    """Each type on each of its towers."""
    known = {turbine.name: turbine, **types}
    theirs = {each for farm in fixed for each in farm.turbines} - {turbine}
    chosen = [known[one_of("type", name, known)] for name in settings.types] or [
        each for each in known.values() if each not in theirs
    ]
    return [
        Offer(each, height)
        for each in dict.fromkeys(chosen)
        for height in each.hub_heights or [each.hub_height]
    ]


def offers_of(case: Case) -> list[Offer]:
    """They are checked, so that a fault shows before the run."""
    offers = offers_among(case.optimize, case.turbine, case.turbines, case.fixed.values())
    if len(offers) < 2:
        raise InputError(
            "the variable type needs a choice: more types under turbines, or a list of hub_heights"
        )
    if (
        case.economics
        and case.economics.turbine != TurbineFigures()
        and len({each.turbine for each in offers}) > 1
    ):
        raise InputError(
            "economics.turbine is for one type; give each type's price by its name under economics.turbines"
        )
    for offer in offers:
        with_offers(case, [offer])
    return offers


def with_offers(case: Case, offers: Sequence[Offer], layout: Layout | None = None) -> Case:
    """With one offer for all turbines, or one for each, on the case's layout or on this one."""
    layout, (turbine, height) = layout or case.layout, offers[0]
    if layout:
        each = list(offers) * (len(layout) // len(offers))
        layout = replace(
            layout,
            turbines=tuple(offer.turbine for offer in each),
            hub_heights=np.array([offer.hub_height for offer in each]),
        )
    economics, types = case.economics, {case.turbine.name: case.turbine, **case.turbines}
    if not layout or case.optimize.topology:  # a count of turbines stands on the type's own tower
        if economics and (quote := economics.turbines.get(turbine.name, economics.turbine)).price:
            quote = replace(quote, price_height=quote.price_height or turbine.hub_height)
            economics = replace(
                economics, turbine=TurbineFigures(), turbines={**economics.turbines, turbine.name: quote}
            )
        turbine = replace(turbine, hub_height=height)
        layout = layout and replace(layout, turbines=(turbine,) * len(layout))
    fixed = {
        name: replace(farm, turbines=farm.turbines or (case.turbine,) * len(farm))
        for name, farm in case.fixed.items()
    }
    return replace(case, turbine=turbine, turbines=types, layout=layout, economics=economics, fixed=fixed)
