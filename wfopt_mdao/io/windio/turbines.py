"""windIO's plant turbine: power by a table, by a Cp table or by its rating, and a Ct table."""

from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.turbines.table import check_power
from wfopt_mdao.io.windio.extension import KEY, TURBINE_SETTINGS
from wfopt_mdao.io.windio.nodes import ForeignSection
from wfopt_mdao.plant.turbine import RAMP, Turbine, wind_power
from wfopt_mdao.plant.validation import number

_Curve = tuple[Array, Array]  # m/s, and the values


def read_plant_turbine(node: ForeignSection, notes: list[str]) -> Turbine:
    if "performance" not in node and node.first("components", "assembly"):
        raise node.error("this is a detailed turbine, without curves; a plant's turbine needs performance")
    name, performance = str(node.get("name", "turbine")), node.node("performance")
    diameter, ours = node.number("rotor_diameter", above=0), node.optional(KEY).given(*TURBINE_SETTINGS)
    remarks: list[str] = []
    power, interpolation = _power(performance, node, diameter, remarks)
    speeds, watts, ct = _joined(performance, power, interpolation, remarks)
    with node.located():
        settings: dict[str, Any] = {"interpolation": interpolation} | ours
        turbine = Turbine(diameter, node["hub_height"], speeds, watts, ct, name, **settings)
    if not ours:  # one of our own was checked when it was first read, if it came from a file
        check_power(turbine, performance.path, f"{performance.name}, whose power is in W", notes)
    rated = performance.number("rated_power", above=0) if "rated_power" in performance else None
    if rated and abs(turbine.rated_power / rated - 1) > 0.01:
        remarks.append(
            f"its curve peaks at {turbine.rated_power:,.0f} W, though rated_power is {rated:,.0f} W"
        )
    notes += (note for remark in remarks if (note := f"{name}: {remark}") not in notes)
    return turbine


def _power(
    node: ForeignSection, turbine: ForeignSection, diameter: float, remarks: list[str]
) -> tuple[_Curve, str]:
    """The curve in W, and how it is interpolated."""
    if "power_curve" in node:
        return _curve(node, "power"), "linear"
    if "Cp_curve" not in node:
        keys = ("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed")
        if "rated_power" not in node:
            raise node.error(f"give a power_curve, a Cp_curve, or rated_power with {', '.join(keys)}")
        cut_in, rated, cut_out = speeds = np.array([node.number(key, least=0) for key in keys])
        if not cut_in < rated < cut_out:
            raise node.error(f"{', '.join(keys)} must rise, but are {cut_in:g}, {rated:g} and {cut_out:g}")
        remarks.append("with no power curve, power is cubic from cut-in to rated speed, as in IEA Task 37")
        return (speeds, np.array([0, 1, 1]) * node.number("rated_power", above=0)), "cubic"
    speeds, cp = _curve(node, "Cp")
    owner = turbine if "generator_efficiency" in turbine else node  # Ard has it beside the performance
    with owner.located("generator_efficiency"):
        efficiency = number("generator_efficiency", owner.get("generator_efficiency", 1), above=0, most=1)
    power = efficiency * cp * wind_power(diameter, speeds, Turbine.air_density)
    if "rated_power" in node:
        speeds, power = _capped(speeds, power, node.number("rated_power", above=0))
    elif "generator_efficiency" not in owner:
        remarks.append(f"with no generator_efficiency, its Cp gives up to {power.max() / 1e6:.4g} MW")
    return (speeds, power), "cubic"  # exact between speeds of equal Cp, and between those of equal power


def _capped(speeds: Array, power: Array, rated: float) -> _Curve:
    """With a row at each speed where the cubic curve meets its cap."""
    excess = np.cbrt(power) - np.cbrt(rated)
    k = np.flatnonzero(excess[:-1] * excess[1:] < -1e-12)
    meets = speeds[k] + np.diff(speeds)[k] * excess[k] / (excess[k] - excess[k + 1])
    return np.insert(speeds, k + 1, meets), np.insert(power.clip(max=rated), k + 1, rated)


def _curve(performance: ForeignSection, quantity: str) -> _Curve:
    node = performance.node(f"{quantity}_curve")
    speeds = node.vector(f"{quantity}_wind_speeds")
    values, order = node.vector(f"{quantity}_values", speeds.size), np.argsort(speeds)
    if speeds.size < 2:
        raise node.error("a curve needs two or more wind speeds")
    for speed in speeds[order][1:][np.diff(speeds[order]) == 0][:1]:
        raise node.error(f"the speed {speed:g} is listed twice", f"{quantity}_wind_speeds")
    return speeds[order], values[order]


def _joined(
    node: ForeignSection, power: _Curve, interpolation: str, remarks: list[str]
) -> tuple[Array, Array, Array]:
    """Speeds, power and CT in one table, from cut-in to cut-out."""
    (given, watts), (ct_speeds, ct) = power, _curve(node, "Ct")
    low = max(given[0], node.number("cutin_wind_speed") if "cutin_wind_speed" in node else 0)
    high = node.number("cutout_wind_speed", above=low) if "cutout_wind_speed" in node else given[-1]
    speeds = np.unique([low, high, *given, *ct_speeds])
    speeds = speeds[(low <= speeds) & (speeds <= high)]
    if high > given[-1] + RAMP:
        remarks.append(f"its power at {given[-1]:g} m/s is held up to the cut-out, {high:g} m/s")
    if interpolation == "cubic":
        joined = np.interp(speeds, given, np.cbrt(watts)) ** 3
        joined = np.where(np.isin(speeds, given), np.interp(speeds, given, watts), joined)  # without rounding
    else:
        joined = np.interp(speeds, given, watts)
    if joined[(speeds < ct_speeds[0] - RAMP) | (speeds > ct_speeds[-1] + RAMP)].any():
        remarks.append(
            f"its Ct_curve spans only {ct_speeds[0]:g} to {ct_speeds[-1]:g} m/s; the ends are held"
        )
    if ct[(ct_speeds < low - RAMP) | (ct_speeds > high + RAMP)].any():
        remarks.append(f"its Ct_curve is not used outside {low:g} to {high:g} m/s, where it gives no power")
    return speeds, joined, np.interp(speeds, ct_speeds, ct)
