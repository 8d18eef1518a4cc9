"""The case file's `losses`, `operation` and `uncertainty`; and the farm's power in time, as a table."""

from dataclasses import fields
from difflib import get_close_matches
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.sections import Section, entries, fraction
from wfopt_mdao.plant.climate.times import Times
from wfopt_mdao.plant.losses import GROUPS, USUAL, Losses
from wfopt_mdao.plant.market import Uncertainty
from wfopt_mdao.plant.operation import OperatingRule
from wfopt_mdao.plant.validation import one_of


def read_losses(top: Section, notes: list[str]) -> Losses:
    """Under any names. A name with losses under it is one of the `GROUPS`."""
    section, found, groups = top.section("losses").with_text_keys(), dict[str, Any](), dict[str, str]()
    for key, value in section.whole().items():
        inner = section.section(key).with_text_keys().whole() if isinstance(value, dict) else {key: value}
        if twice := inner.keys() & found.keys():
            raise section.error(f"two losses are named {min(twice)}", key)
        if isinstance(value, dict):
            with section.located(key):
                groups |= dict.fromkeys(inner, one_of("group of losses", key, GROUPS))
        found |= {name: fraction(loss) for name, loss in inner.items()}
    usual = {name: found.pop(name) for name in USUAL if name in found}
    with section.located():
        losses = Losses(**usual, named=found, groups=groups)
    for name in found:
        if losses.group_of(name) == "wakes":
            notes.append(f"the loss {name} comes on top of the wakes that are computed")
        elif losses.group_of(name) == "other" and (near := get_close_matches(name, USUAL, 1, 0.8)):
            notes.append(f"the loss {name} counts under other losses; did you mean {near[0]}?")
    return losses


def read_operation(top: Section) -> tuple[OperatingRule, ...]:
    rules, keys = [], [each.name for each in fields(OperatingRule)]
    for number, entry in enumerate(entries(top, "operation", keys), 1):
        given: dict[str, Any] = {"name": f"rule {number}"} | entry.given(*keys)
        for key in ("turbines", "months"):  # one serves as a list of one
            given[key] = tuple(value) if isinstance(value := given.get(key, []), list) else (value,)
        with entry.located():
            rules.append(OperatingRule(**given))
    return tuple(rules)


def read_uncertainty(top: Section) -> Uncertainty | None:
    if "uncertainty" not in top:
        return None
    section = top.section("uncertainty", [each.name for each in fields(Uncertainty)])
    given: dict[str, Any] = {key: fraction(value) for key, value in section.whole().items()}
    for key in given.keys() & {"wind_speed", "energy"}:  # one figure serves as a table of one
        named = (
            section.section(key).with_text_keys().whole()
            if isinstance(given[key], dict)
            else {key: given[key]}
        )
        given[key] = {name: fraction(value) for name, value in named.items()}
    with section.located():
        return Uncertainty(**given)


def format_power(times: Times, net: Array, metered: Array) -> str:
    """A row for each step, in the order of time, with empty cells in the gaps.

    Powers are in W, and written in MW.
    """
    missing = times.missing()
    instants = np.concatenate([times.instants, missing])
    stamps = np.datetime_as_string(instants, "s", "naive" if times.offsets is None else "UTC").tolist()
    cells = [
        f"{a:.6f},{b:.6f}" for a, b in zip((net / 1e6).tolist(), (metered / 1e6).tolist(), strict=True)
    ] + [","] * missing.size
    return "time,power_mw,metered_mw\n" + "".join(
        f"{stamps[row]},{cells[row]}\n" for row in np.argsort(instants, kind="stable").tolist()
    )
