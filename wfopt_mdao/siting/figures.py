"""What every result says of a layout, whatever rules its case has."""

from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.case import Case
from wfopt_mdao.siting.climate import LocalWind
from wfopt_mdao.siting.places import with_fixed

_CLOSE = 3.0  # rotor diameters


def layout_figures(case: Case, points: Array, heights: Array) -> dict[str, Any]:
    """By their keys in the summary. A pair may hold a fixed turbine, and its diameter is the larger one's."""
    figures: dict[str, Any] = {"turbine_mean_speed": LocalWind(case).mean_speeds(points, heights)[0].tolist()}
    everyone, sizes, names = with_fixed(case, points) @ [1, 1j], case.fleet.diameters, case.fleet.names
    if everyone.size > 1:
        apart = np.abs(everyone[: len(points), None] - everyone)
        np.fill_diagonal(apart, np.inf)
        relative = apart / np.maximum(sizes[: len(points), None], sizes)
        one, other = np.unravel_index(relative.argmin(), apart.shape)
        pair = {"distance_m": float(apart[one, other]), "diameters": float(relative[one, other])}
        figures["closest_pair"] = {"turbines": [names[one], names[other]], **pair}
    return figures


def spacing_notes(case: Case, figures: dict[str, Any]) -> list[str]:
    pair = figures.get("closest_pair")
    if case.suitability or not pair or pair["diameters"] >= _CLOSE - 1e-4:
        return []
    return [
        f"turbines {' and '.join(pair['turbines'])} stand {pair['diameters']:.2f} D apart, "
        f"and under {_CLOSE:g} D a wake's "
        "turbulence often exceeds a turbine's class; to check it, give the class, as in suitability: "
        "{class: IIB}"
    ]
