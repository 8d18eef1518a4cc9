"""A JSON Schema of the case file, for editors. It is made of the readers' own keys, defaults and choices.

It knows less than they do: a case that passes it may still be refused.
"""

import json
from collections.abc import Iterable
from dataclasses import Field, fields
from typing import Any

from wfopt_mdao.flow.effects.blockage import BLOCKAGES
from wfopt_mdao.flow.effects.deflection import DEFLECTIONS
from wfopt_mdao.flow.effects.disc import QUADRATURES
from wfopt_mdao.flow.effects.superposition import SUPERPOSITIONS
from wfopt_mdao.flow.physics import ROTOR_AVERAGES, Physics
from wfopt_mdao.flow.turbulence_model import TurbulenceModel
from wfopt_mdao.flow.wake_model import WakeModel
from wfopt_mdao.io.bundled import turbine_paths
from wfopt_mdao.io.cables import CABLE_KEYS, CROSSING_KEYS
from wfopt_mdao.io.case.economics import ECONOMICS_KEYS, FIGURE_GROUPS
from wfopt_mdao.io.case.market import MARKET_KEYS
from wfopt_mdao.io.case.parts import FIXED_KEYS, LAYOUT_KEYS
from wfopt_mdao.io.case.siting import SUITABILITY_KEYS
from wfopt_mdao.io.case.wake import WAKE_KEYS
from wfopt_mdao.io.case_file import CASE_KEYS, SPACING_KEYS
from wfopt_mdao.io.maps.source import SOURCE_KEYS
from wfopt_mdao.io.sections import FORMAT_VERSION
from wfopt_mdao.io.site.layers import LAYER_KEYS, ROLES
from wfopt_mdao.io.site.samples import SAMPLE_KEYS
from wfopt_mdao.io.site.section import SITE_KEYS
from wfopt_mdao.io.terrain.section import TERRAIN_FILE_KEYS
from wfopt_mdao.io.turbines.section import MODE_KEYS, TURBINE_KEYS
from wfopt_mdao.io.wind.section import WIND_KEYS
from wfopt_mdao.plant import settings
from wfopt_mdao.plant.cables import TOPOLOGIES, Collection
from wfopt_mdao.plant.climate.rose import INTERPOLATIONS
from wfopt_mdao.plant.economics import MODELS, TurbineFigures
from wfopt_mdao.plant.evolution import ALGORITHMS, HANDLINGS, START_NAMES
from wfopt_mdao.plant.losses import GROUPS, USUAL
from wfopt_mdao.plant.market import Uncertainty
from wfopt_mdao.plant.operation import OperatingRule
from wfopt_mdao.plant.siting import FlickerRules, NoiseRules, Suitability
from wfopt_mdao.plant.spacing import SpacingEllipse
from wfopt_mdao.plant.topology import SOLVERS
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.wake import PRESETS, WakeSettings

Schema = dict[str, Any]
_LIMITS = {"above": "exclusiveMinimum", "least": "minimum", "most": "maximum"}


def schema_text() -> str:
    return json.dumps(case_schema(), indent=1) + "\n"


def case_schema() -> Schema:
    turbine = _section(Turbine, TURBINE_KEYS, modes=_by_name(_keys(MODE_KEYS))) | _offer(turbine_paths())
    layer = _keys(LAYER_KEYS, role=_one_of(ROLES))
    sections = {
        "format_version": {"type": "integer", "maximum": FORMAT_VERSION},
        "turbine": turbine,
        "turbines": _by_name(turbine),
        "wind": _keys(WIND_KEYS, interpolation=_one_of(INTERPOLATIONS)),
        "site": _keys(SITE_KEYS, layers=_listed(layer), learned=_listed(_keys(SAMPLE_KEYS))),
        "terrain": _keys(TERRAIN_FILE_KEYS),
        "layout": _keys(LAYOUT_KEYS),
        "fixed": _by_name(_keys(FIXED_KEYS, turbine=turbine)),
        "losses": _keys((*USUAL, *GROUPS)) | {"additionalProperties": True},
        "wake": _wake(),
        "constraints": _keys(SPACING_KEYS, along=_section(SpacingEllipse)),
        "receptors": _keys(SOURCE_KEYS),
        "noise": _section(NoiseRules),
        "flicker": _section(FlickerRules),
        "suitability": _section(Suitability, SUITABILITY_KEYS),
        "operation": _listed(_section(OperatingRule)),
        "uncertainty": _section(Uncertainty),
        "market": _keys(MARKET_KEYS),
        "economics": _economics(),
        "optimize": _optimize(),
    }
    head = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A case file of wfopt",
        "type": "object",
    }
    return head | _keys(("format_version", *CASE_KEYS), **sections)


def _wake() -> Schema:
    """Any other key is a parameter of the model, which may be a user's own."""
    Physics(WakeSettings())  # finds the built-in models
    parts: dict[str, Iterable[str]] = {
        "turbulence": TurbulenceModel.known,
        "deflection": DEFLECTIONS,
        "blockage": BLOCKAGES,
    }
    one: Schema = _section(
        WakeSettings,
        WAKE_KEYS,
        preset=_one_of(PRESETS),
        model=_offer(WakeModel.known),
        superposition=_one_of(SUPERPOSITIONS),
        rotor_average=_one_of(ROTOR_AVERAGES),
        ambient_average=_one_of(QUADRATURES),
        **{part: _offer([*known, "none"]) for part, known in parts.items()},
    ) | {"additionalProperties": True}
    return one | {"properties": one["properties"] | {"ensemble": _listed(one)}}


def _economics() -> Schema:
    cables = _section(
        Collection, CABLE_KEYS, topology=_one_of(TOPOLOGIES), crossings=_listed(_keys(CROSSING_KEYS))
    )
    groups = {name: _section(kind) for name, kind in FIGURE_GROUPS.items()}
    return _keys(
        ECONOMICS_KEYS,
        model=_one_of(MODELS),
        cables=cables,
        turbines=_by_name(_section(TurbineFigures)),
        **groups,
    )


def _optimize() -> Schema:
    choices = {
        "evolution": {
            "algorithm": _offer(ALGORITHMS),
            "handling": _one_of(HANDLINGS),
            "start": _one_of(START_NAMES),
        },
        "topology": {"solver": _offer(SOLVERS)},
    }
    return _section(
        settings.OptimizeSettings,
        variables={"items": _one_of(settings.VARIABLES)},
        objective=_one_of(settings.OBJECTIVES),
        optimizer=_offer(settings.OPTIMIZERS),
        flow=_one_of(settings.ASSEMBLIES),
        aggregate=_one_of(settings.AGGREGATES),
        stages=_listed(_section(settings.Stage)),
        **{name: _section(kind, None, **choices.get(name, {})) for name, kind in settings.METHODS.items()},
    )


def _keys(names: Iterable[str], /, **known: Schema) -> Schema:
    """A mapping of these keys alone. It names no type, since a name or `true` often stands in its place."""
    return {"properties": {name: known.get(name, {}) for name in names}, "additionalProperties": False}


def _section(kind: Any, names: Iterable[str] | None = None, /, **known: Schema) -> Schema:
    """Of a dataclass, by default with a key for each field."""
    described = {each.name: _described(each) for each in fields(kind)}
    return _keys(
        names or described, **described | {name: described.get(name, {}) | known[name] for name in known}
    )


def _described(field: Field) -> Schema:
    found: Schema = {"default": field.default} if isinstance(field.default, int | float | str) else {}
    if unit := field.metadata.get("unit"):
        found["description"] = f"Unit: {unit}"
    return found | {_LIMITS[rule]: limit for rule, limit in field.metadata.get("limits", {}).items()}


def _one_of(names: Iterable[str]) -> Schema:
    return {"enum": [*names, None]}  # a key with no value counts as absent


def _offer(names: Iterable[str]) -> Schema:
    """Suggests these, and accepts others."""
    return {"examples": sorted(names)}


def _by_name(each: Schema) -> Schema:
    return {"additionalProperties": each}


def _listed(each: Schema) -> Schema:
    """One mapping serves as a list of one."""
    return each | {"items": each}
