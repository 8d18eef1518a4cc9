"""The figures of the cost model that `free` can turn into inputs."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import fields
from typing import NamedTuple

from wfopt_mdao.formula.expression import Value
from wfopt_mdao.formula.formulas import Values
from wfopt_mdao.plant.economics import Economics, scaled_figures
from wfopt_mdao.plant.figures import FRACTION
from wfopt_mdao.plant.validation import assign

# Those of the turbine itself: each one's name among its figures, and its unit.
OF_TURBINE = {
    "rotor_diameter": ("diameter", "m"),
    "rated_power": ("rating", "W"),
    "turbine_price": ("price", "EUR"),
}
_UNITS = {
    FRACTION: None,
    "": None,
    "EUR/m³": "EUR/m**3",
    "EUR/MWh": "EUR/(MW*h)",
    "EUR/kW a year": "EUR/kW/yr",
}


class Figure(NamedTuple):
    section: str  # of `Economics`
    key: str
    units: str | None


def free_figures(economics: Economics) -> dict[str, Figure]:
    """By their names as inputs."""
    offshore = {"prices": "price", "transmission": "transmission"}
    sections = (offshore if economics.offshore else {"onshore": "onshore"}) | {"operation": "operation"}
    return {"discount_rate": Figure("finance", "interest", None)} | {
        f"{prefix}_{each.name}": Figure(
            section, each.name, _UNITS.get(each.metadata["unit"], each.metadata["unit"])
        )
        for section, prefix in sections.items()
        for each in fields(getattr(economics, section))
    }


def with_figures(economics: Economics, values: Mapping[str, Value]) -> Economics:
    """A copy with these figures replaced, unchecked, so that they may be symbols.

    Other names are passed over.
    """
    other = copy(economics)
    for name, (section, key, _) in free_figures(economics).items():
        if name in values:
            assign(changed := copy(getattr(other, section)), **{key: values[name]})
            assign(other, **{section: changed})
    return other


def resized(given: Values, free: Collection[str]) -> Values:
    """The inputs of a turbine's formulas, with its figures scaled to the size that is `free`."""
    if not OF_TURBINE.keys() & {*free}:
        return given
    before = given["diameter"], given["rating"]
    diameter, rating = (
        given[name] if name in free else size
        for name, size in zip(("rotor_diameter", "rated_power"), before, strict=True)
    )
    old, new = scaled_figures(*before), scaled_figures(diameter, rating)
    found = copy(given)
    assert isinstance(found, dict)
    found.update(
        {name: given[name] * (new[name] / old[name]) for name in new}, diameter=diameter, rating=rating
    )
    found["parked_drag_area"] = given["parked_drag_area"] * (diameter / before[0]) ** 2
    found["quote"] = given["quote"] * (new["price"] / old["price"])
    if "turbine_price" in free:
        found["quote"] = found["price"] = given["turbine_price"]
    return found
