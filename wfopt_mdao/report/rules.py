"""Which rules a layout was held to, and which of them bind. Imports no Matplotlib."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from wfopt_mdao.plant.case import Case

if TYPE_CHECKING:
    from wfopt_mdao.optimization.result import Margin

_GREATEST = {
    "turbulence_ratio": ("Turbulence", "{:.3f} of the class's", "turbine"),
    "inflow_deg": ("Inflow angle", "{:.1f} degrees", "turbine"),
    "noise_db": ("Noise", "{:.1f} dB(A)", "receptor"),
    "night_noise_db": ("Noise at night", "{:.1f} dB(A)", "receptor"),
    "flicker_hours": ("Flicker in a year", "{:.1f} h", "receptor"),
    "flicker_minutes_per_day": ("Flicker in a day", "{:.0f} min", "receptor"),
}


def siting_rows(case: Case, figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The extremes among a summary's figures. `case` has the layout that they are of."""
    rows = []
    if speeds := figures.get("turbine_mean_speed"):
        rows.append(
            (
                "Mean wind speed",
                " to ".join(dict.fromkeys(f"{pick(speeds):.2f}" for pick in (min, max))) + " m/s",
            )
        )
    if pair := figures.get("closest_pair"):
        rows.append(("Closest pair", f"{pair['diameters']:.2f} D, turbines {' and '.join(pair['turbines'])}"))
    for key, (name, form, kind) in _GREATEST.items():
        if values := figures.get(key):
            names = case.receptors.names if case.receptors and kind == "receptor" else case.fleet.names
            rows.append(
                (name, f"up to {form.format(max(values))}, at {kind} {names[values.index(max(values))]}")
            )
    return rows


def binding(margins: Iterable["Margin"]) -> list[str]:
    return [margin.name for margin in margins if margin.at_limit.any() and not margin.broken.any()]


def unchecked(case: Case, margins: Iterable["Margin"]) -> list[str]:
    """What a reader might take `feasible` to cover, though the case sets no limit on it."""
    names = " ".join(margin.name for margin in margins)
    checked = {
        "the site's boundary": case.site,
        "turbulence, mean wind speed and inflow against a class": case.suitability,
        "noise": "Noise" in names,
        "shadow flicker": "Flicker" in names,
        "cables": case.collection,
        "extreme winds, shear and loads": False,
    }
    return [name for name, is_checked in checked.items() if not is_checked]
