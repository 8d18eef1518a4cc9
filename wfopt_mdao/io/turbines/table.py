"""A turbine's table of power, or of the power coefficient, and the check that its figures are possible."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables import units
from wfopt_mdao.io.tables.columns import CP, CT, POWER, WIND_SPEED, Column, Named
from wfopt_mdao.io.tables.reader import TABLE_KEYS, Table, TableFile, note_unused, read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.turbine import BETZ, STANDARD_DENSITY, Turbine, momentum_ct, wind_power
from wfopt_mdao.plant.validation import number

_SHAPING = ("rated_power_kw", "efficiency")
CURVE_KEYS = ("table", "ct", *_SHAPING, *TABLE_KEYS)
_POWER = replace(POWER, units=units.NONE | units.POWER)  # with no unit, `_in_watts` settles it
# In a library with a row for each turbine, the row of speeds starts with the header of the names.
_SPEED_ROW = replace(WIND_SPEED, vague="wind turbinetype turbine type model name")
_STANDBY = 0.1  # of the peak; a turbine that waits for wind draws less than this
_POOR = 0.15  # a peak power coefficient far below that of any real rotor


def read_turbine_table(section: Section, notes: list[str]) -> Turbine:
    """The turbine of a section with a `table`, its sizes and the other `CURVE_KEYS`."""
    source, name = TableFile.of(section, "table"), str(section.get("name"))
    forms = [(WIND_SPEED, _POWER), (WIND_SPEED, CP), (_SPEED_ROW, Named(POWER.name, name, _POWER.units))]
    table = read_table(source, forms, notes, optional=(CT,))
    path, (speeds, curve) = source.path, table.form
    if table.form is forms[2] or table.is_turned:  # among other turbines, which have other speeds
        table = table.only([bool(cell) for cell in table.cells[curve]])
    if table.form is not forms[2]:
        note_unused(path, table.unused, notes)
    given = table.numbers()
    order = np.argsort(given[speeds])
    renamed = {speeds: WIND_SPEED, curve: CP if curve is CP else POWER}
    values = {renamed.get(column, column): each[order] for column, each in given.items()}
    quantity = renamed[curve]
    values[quantity] = _without_standby(path, values[WIND_SPEED], values[quantity], notes)
    with section.located():
        diameter, height = (number(key, section[key], above=0) for key in ("diameter", "hub_height"))
        density = number("air_density", section.get("air_density", STANDARD_DENSITY), above=0)
        shaping = {key: number(key, value, above=0) for key, value in section.given(*_SHAPING).items()}
    if quantity is POWER and not table.units[curve]:
        wind = wind_power(diameter, values[WIND_SPEED], density)
        values[POWER] = _in_watts(table, values[POWER], wind, shaping.pop("rated_power_kw", None), notes)
    speed, ct = values[WIND_SPEED], _thrust(section, values, diameter, density, notes)
    with located(path):  # with stand-in sizes, so that a fault of the table is placed in the table
        curves = Turbine(1, 1, speed, values[quantity], ct, path.stem)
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


def _without_standby(path: Path, speed: Array, values: Array, notes: list[str]) -> Array:
    """A measured curve is a little negative where the turbine waits for wind, or has stopped in a storm."""
    if not (draws := values < 0).any():
        return values
    running = np.flatnonzero(values > 0)
    if not running.size or (
        np.any(values < -_STANDBY * values.max()) and draws[running[0] : running[-1]].any()
    ):
        raise FileError(
            path, cause=f"its curve is negative at {speed[values.argmin()]:g} m/s, by more than standby power"
        )
    notes.append(
        f"{path.name}: standby power, as at {speed[draws][0]:g} m/s, counts as 0; enter it under losses"
    )
    return values.clip(0)


def _in_watts(table: Table, power: Array, wind: Array, rated_kw: float | None, notes: list[str]) -> Array:
    """Power that names no unit. Units are 1,000 apart, so at most one gives this rotor a likely Cp."""
    column, peak = table.form[1], power.max()
    if rated_kw and abs(peak - 1) < 0.05:
        return power * 1e3 * rated_kw
    cp = np.max(power[wind > 0] / wind[wind > 0], where=power[wind > 0] > 0.2 * peak, initial=0)
    for unit, factor in zip(units.choices(units.POWER), units.POWER.values(), strict=True):
        if peak > 1.05 and not rated_kw and 0.25 < cp * factor < BETZ:
            notes.append(
                f"{table.path.name}: its power names no unit, and is read in {unit}, "
                f"as only that fits the rotor"
            )
            return power * factor
    remedy = table.source.advice(units={column.name: "kW"})
    shares = "; for shares of rated power, give rated_power_kw" if peak <= 1.05 else ""
    cause = f"the header gives no unit; use one of W, kW, MW: {remedy}{shares}"
    raise FileError(table.path, f"column {table.headers[column]}", cause)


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
