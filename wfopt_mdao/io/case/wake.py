"""The case file's `wake`."""

from dataclasses import fields
from difflib import get_close_matches
from typing import Any

from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.flow.wake_model import WakeModel
from wfopt_mdao.io.sections import Section, entries
from wfopt_mdao.plant.validation import InputError, one_of
from wfopt_mdao.plant.wake import PRESETS, WakeSettings

WAKE_KEYS = ["preset", *(field.name for field in fields(WakeSettings))]
NO_WAKE = (
    "the case has no wake section, so it uses bastankhah2014, which ignores turbulence and is far from "
    "measured farms; write wake: {preset: niayifar2016}, or nygaard2022 among neighbouring farms"
)


def read_wake(top: Section, notes: list[str]) -> WakeSettings:
    """Keys beside an `ensemble` hold for each of its members, unless that has its own."""
    section = top.section("wake")
    if not section.whole():
        notes.append(NO_WAKE)
    if "ensemble" not in section:
        if "weight" in section:
            raise section.error("a weight belongs to a member of an ensemble", "weight")
        return _single(section, _settings(section))
    shared = _settings(section)
    members = entries(section, "ensemble", None)
    if not members or any("ensemble" in member for member in members):
        raise section.error(
            "list single models, as in [{preset: niayifar2016}, {preset: nygaard2022}]", "ensemble"
        )
    return WakeSettings(
        ensemble=tuple(_single(member, _over(shared, _settings(member))) for member in members)
    )


def _over(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    return shared | {
        key: shared.get(key, {}) | value if isinstance(value, dict) else value for key, value in own.items()
    }


def _settings(section: Section) -> dict[str, Any]:
    """Each field of `WakeSettings` is a key. Any other key is a parameter of the wake model."""
    settings: dict[str, Any] = {"parameters": {}}
    for key, value in section.whole().items():
        if key not in WAKE_KEYS:
            settings["parameters"][str(key)] = value
        elif key.endswith("parameters"):
            settings.setdefault(key, {}).update(section.section(key).values)
        elif isinstance(value, dict) and f"{key}_parameters" in WAKE_KEYS:  # {model: NAME, parameters...}
            parameters = section.section(key).whole()
            settings[key] = parameters.pop("model", None)
            settings.setdefault(f"{key}_parameters", {}).update(parameters)
        elif key == "ensemble":
            continue
        elif isinstance(value, dict | list):
            raise section.error("expected a single value", key)
        else:
            settings[key] = "none" if value is False and f"{key}_parameters" in WAKE_KEYS else value
    return settings


def _single(section: Section, settings: dict[str, Any]) -> WakeSettings:
    try:
        with section.located():
            if (model := settings.get("model")) in PRESETS and model not in WakeModel.known:
                raise InputError(f"the model {model} is a preset; write preset: {model}")
            Physics(wake := WakeSettings(**settings))
    except InputError as error:
        for key in settings["parameters"]:  # an unknown parameter may be a misspelt key
            if f"parameter {key!r}" in str(error) and get_close_matches(key.lower(), WAKE_KEYS, cutoff=0.75):
                with section.located(key):
                    one_of("key", key, WAKE_KEYS)
        raise
    return wake
