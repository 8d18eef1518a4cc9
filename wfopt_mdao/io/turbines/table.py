"""A turbine's table of power, or of the power coefficient, and the check that its figures are possible."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.columns import CP, CT, POWER, WIND_SPEED, Column
from wfopt_mdao.io.tables.reader import note_unused, read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.turbine import BETZ, STANDARD_DENSITY, Turbine, momentum_ct, wind_power
from wfopt_mdao.plant.validation import Array, number

TABLE_KEYS = ("table", "ct", "rated_power_kw", "efficiency")
_POOR = 0.15  # a peak power coefficient far below that of any real rotor


def read_turbine_table(section: Section, notes: list[str]) -> Turbine:
    """The turbine of a section with a `table`, its sizes and the other `TABLE_KEYS`."""
    path = section.file("table")
    table = read_table(path, [(WIND_SPEED, POWER), (WIND_SPEED, CP)], notes, optional=(CT,))
    note_unused(path, table.unused, notes)
    values = table.numbers()
    order = np.argsort(values[WIND_SPEED])
    values = {column: each[order] for column, each in values.items()}
    with section.located():
        diameter, height = (number(key, section[key], above=0) for key in ("diameter", "hub_height"))
        density = number("air_density", section.get("air_density", STANDARD_DENSITY), above=0)
        shaping = {key: number(key, value, above=0) for key, value in section.given(*TABLE_KEYS[2:]).items()}
    speed, ct = values[WIND_SPEED], _thrust(section, values, diameter, density, notes)
    with located(path):  # with stand-in sizes, so that a fault of the table is placed in the table
        curves = Turbine(1, 1, speed, values[table.form[1]], ct, path.stem)
    with section.located():
        if POWER in values:
            for key in shaping:
                raise section.error(f"this key is for a table of cp, but {path.name} gives power", key)
            return replace(curves, diameter=diameter, hub_height=height, air_density=density)
        if (peak := values[CP].max()) > BETZ:
            raise FileError(path, "column cp", f"it peaks at {peak:.3g}, above the Betz limit of {BETZ:.3f}")
        rated = 1e3 * shaping["rated_power_kw"] if "rated_power_kw" in shaping else None
        cp = values[CP] * number("efficiency", shaping.get("efficiency", 1), most=1)
        turbine = Turbine.from_cp(diameter, height, speed, cp, ct, rated, air_density=density, name=path.stem)
        if rated and turbine.rated_power < 0.9 * rated:
            reached = f"{turbine.rated_power / 1e3:,.0f} kW"
            raise section.error(f"the table's cp gives at most {reached}; is this in kW?", "rated_power_kw")
        return turbine


def _thrust(
    section: Section, values: dict[Column, Array], diameter: float, density: float, notes: list[str]
) -> Array:
    """The table's CT, or else that of the key `ct`."""
    path, speed = section.file("table"), values[WIND_SPEED]
    if "ct" not in section:
        if CT not in values:
            cause = "no column 'ct'; add it, or give the turbine the key ct: a number, or momentum"
            raise FileError(path, cause=cause)
        return values[CT]
    if CT in values:
        notes.append(f"the turbine's key ct takes the place of the column in {path.name}")
    if section["ct"] != "momentum":
        with section.located("ct"):
            return np.full(speed.size, number("ct, unless it is momentum,", section["ct"], least=0, most=2))
    if CP in values:
        return momentum_ct(values[CP])
    return momentum_ct(values[POWER] / wind_power(diameter, np.where(speed > 0, speed, np.inf), density))


def check_power(turbine: Turbine, path: Path, place: str, notes: list[str]) -> None:
    """Refuse power that the wind cannot hold. A coarse table may pass the Betz limit at low speeds alone."""
    moving = turbine.wind_speed > 0
    speed, power = turbine.wind_speed[moving], turbine.power[moving]
    cp = power / wind_power(turbine.diameter, speed, turbine.air_density)
    at_rated = cp[np.argmax(power >= 0.99 * power.max())]
    finding = f"the power coefficient peaks at {cp.max():.3g} for a rotor of {turbine.diameter:g} m"
    finding += ", above the Betz limit" * bool(cp.max() > BETZ)
    remedy = "check the units of power and speed, and the diameter"
    if not 0.01 < cp.max() < 10 or at_rated > BETZ:  # a wrong prefix errs by 1,000, and a radius by 4
        raise FileError(path, place, f"{finding}; {remedy}")
    if cp.max() > BETZ or (cp.max() < _POOR and speed.size > 5):
        notes.append(f"{path.name}: {finding}; {remedy}")
