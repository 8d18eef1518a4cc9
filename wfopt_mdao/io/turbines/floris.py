"""FLORIS's turbine files: version 4 tabulates power in kW, and version 3 the power coefficient."""

from pathlib import Path

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.columns import CT, POWER, WIND_SPEED, Column
from wfopt_mdao.io.tables.reader import read_table
from wfopt_mdao.io.tables.units import plain
from wfopt_mdao.plant.turbine import STANDARD_DENSITY, Turbine, wind_power
from wfopt_mdao.plant.validation import finite_vector, number

_TABLE = "power_thrust_table"
_KILOWATTS = Column("power", "power", {"": 1e3, **POWER.units}, 0)


def is_floris(values: object) -> bool:
    return isinstance(values, dict) and (_TABLE in values or "power_thrust_data_file" in values)


def read_floris(top: Section, choices: Section, notes: list[str]) -> Turbine:
    """The turbine of a file's `top` section. `choices.conditions` picks among curves for several states."""
    table, is_old = top.section(_TABLE), "generator_efficiency" in top or "pP" in top
    owner = top if is_old else table
    density_key = next((k for k in ("ref_air_density", "ref_density_cp_ct") if k in owner), "ref_air_density")
    density = _number(owner, density_key, STANDARD_DENSITY)
    exponent = _number(owner, "pP" if is_old else "cosine_loss_exponent_yaw", Turbine.yaw_power_exponent)
    diameter, height = _number(top, "rotor_diameter"), _number(top, "hub_height")
    if top.values.get("multi_dimensional_cp_ct"):
        if is_old:
            raise top.error(
                "curves for several states are read from FLORIS 4 only", "multi_dimensional_cp_ct"
            )
        speed, power, ct = _of_one_state(table.file("power_thrust_data_file"), choices, notes)
    elif "conditions" in choices:
        raise choices.error(f"{top.path.name} has one set of curves; remove this key", "conditions")
    else:
        speed = _vector(table, "wind_speed")
        power = _vector(table, "power", speed.size)
        ct = _vector(table, "thrust" if is_old else "thrust_coefficient", speed.size)
        power = power * (
            _number(top, "generator_efficiency", 1) * wind_power(diameter, speed, density) if is_old else 1e3
        )
    if (model := top.get("operation_model", "cosine-loss")) != "cosine-loss":
        notes.append(f"{top.path.name}: operation_model {model} is not modelled; yaw takes a cosine loss")
    if top.values.get("correct_cp_ct_for_tilt") or top.values.get("floating_correct_cp_ct_for_tilt"):
        notes.append(f"{top.path.name}: floating_tilt_table is not modelled; the rotor keeps its ref_tilt")
    name = str(top.get("turbine_type", top.path.stem))
    with top.located():
        return Turbine(
            diameter, height, speed, power, ct, name, air_density=density, yaw_power_exponent=exponent
        )


def _of_one_state(path: Path, choices: Section, notes: list[str]) -> tuple[Array, Array, Array]:
    """From a table whose other columns name states, such as of the sea."""
    form = (WIND_SPEED, _KILOWATTS, CT)
    states = tuple(Column(name, plain(name), {"": 1.0}) for name in read_table(path, [form], []).unused)
    values = read_table(path, [form], notes, states).numbers()
    wanted = choices.section("conditions", [state.name for state in states])
    rows = np.ones(values[CT].size, dtype=bool)
    for state in states:
        offered = np.unique(values[state][rows])
        if state.name in wanted:
            rows &= values[state] == _number(wanted, state.name, least=-np.inf)
        if not rows.any() or (state.name not in wanted and offered.size > 1):
            example = ", ".join(f"{each.name}: {values[each][0]:g}" for each in states)
            listed = ", ".join(f"{value:g}" for value in offered[:12])
            remedy = f"pick one, as by conditions: {{{example}}}"
            cause = f"{path.name} has curves for {state.name} = {listed}; {remedy}"
            raise choices.error(cause, "conditions" if "conditions" in choices else None)
    return values[WIND_SPEED][rows], values[_KILOWATTS][rows], values[CT][rows]


def _number(section: Section, key: str, default: float | None = None, least: float = 0) -> float:
    with section.located(key):
        return number(key, section[key] if key in section or default is None else default, least=least)


def _vector(section: Section, key: str, size: int | None = None) -> Array:
    with section.located(key):
        return finite_vector(key, section.items(key), size)
