"""windIO's analysis settings, as the `wake` of a case file."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.io.sections import switch
from wfopt_mdao.io.windio import vocabulary
from wfopt_mdao.io.windio.nodes import ForeignSection
from wfopt_mdao.plant.validation import one_of
from wfopt_mdao.plant.wake import WakeSettings

_K_A = 0.04  # the schema's default
_LONE_RATE = 0.15  # above every published constant rate, and below every published factor
_SLOWEST, _FASTEST = 0.01, 0.25  # no wake grows outside these rates
_MODELS = {model.name.lower(): name for name, model in reversed(vocabulary.MODELS.items())} | {
    "noj": "jensen",
    "bastankhahsgaussianwakemodelsimplifiedversion": "iea37",  # as in the examples of windIO 1
}
_TURBULENCE = {name.lower(): ours for ours, (name, _) in vocabulary.TURBULENCE.items()}
_TURBULENCE |= {"iecti2019": "frandsen", "none": "none"}
_SUMS = {name: rule for rule, name in vocabulary.SUMS.items()}


def wake_section(
    attributes: ForeignSection,
    own: Mapping[str, Any],
    turbulence: Array,
    factor: str | None,
    notes: list[str],
) -> dict[str, Any]:
    """What the case's `own` section sets is left unread. `turbulence` is each condition's ambient one.

    `factor` says which of k_a and k_b multiplies the turbulence, where the file is known to be ours.
    """
    analysis = attributes.optional(attributes.first("analysis", "analyses") or "analysis")
    deficit = analysis.optional(analysis.first("wind_deficit_model", "wake_model") or "wind_deficit_model")
    model = _MODELS.get(_word(deficit)) if "name" in deficit else None
    if model is None and "name" in deficit and "model" not in own:
        known = ", ".join(dict.fromkeys(each.name for each in vocabulary.MODELS.values()))
        cause = f"the wake model {deficit['name']!r} is not modelled; choose from {known}"
        raise deficit.error(f"{cause}, or set wake.model in a case file", "name")
    chosen = str(own.get("model", model or WakeSettings().model))
    wake = {"model": chosen} | _merging(analysis, deficit, notes) | _rotor(analysis, chosen, notes)
    wake |= _deflection(analysis.optional("deflection_model"), chosen, notes)
    wake |= _added(analysis, deficit.optional("wake_expansion_coefficient"), notes)
    if chosen == (model or WakeSettings().model) and chosen in vocabulary.MODELS:
        added = own.get("turbulence", wake.get("turbulence", "none")) not in ("none", False)
        fixed = None if added or np.ptp(turbulence) else float(turbulence[0])
        wake |= _parameters(deficit, chosen, own, fixed, factor, notes)
    if (induction := analysis.get("axial_induction_model", "1D")) != "1D":
        notes.append(f"the axial_induction_model {induction} is not modelled; induction is by 1D momentum")
    if _word(blockage := analysis.optional("blockage_model")) not in ("", "none") and not own.get("blockage"):
        notes.append(
            f"the blockage_model {blockage['name']} is not read, so the AEP is without blockage; "
            "for ours, set wake.blockage in a case file"
        )
    _note_defaults(deficit, wake | dict(own), notes)
    return wake


def _word(node: ForeignSection) -> str:
    return re.sub("[^a-z0-9]", "", str(node.get("name", "")).lower())


def _note_defaults(deficit: ForeignSection, wake: dict[str, Any], notes: list[str]) -> None:
    """Tools differ in their defaults, so say ours."""
    model, assumed = wake["model"], []
    if "name" not in deficit and model == WakeSettings().model:
        assumed.append(f"model {model}")
    if model in ("jensen", "bastankhah2014") and "k" not in wake:
        assumed.append(f"k {vars(Physics(WakeSettings(model)).model)['k']:g}")
    if "superposition" not in wake and model != "iea37":
        assumed.append(f"superposition {WakeSettings().superposition}")
    if assumed:
        notes.append(f"the wake settings that the file leaves open are: {', '.join(assumed)}")


def _parameters(
    deficit: ForeignSection,
    model: str,
    own: Collection[str],
    turbulence: float | None,
    known: str | None,
    notes: list[str],
) -> dict[str, Any]:
    """`turbulence` is the intensity, if it is the same at every rotor in every condition."""
    _, constant, factor, ceps = vocabulary.MODELS[model]
    found: dict[str, Any] = {ceps: deficit.number("ceps", above=0)} if ceps and "ceps" in deficit else {}
    node = deficit.optional("wake_expansion_coefficient")
    if constant is None or (constant in own and not factor):
        return found
    for owner in (node, deficit):  # not in the schema, but in files that tools of its authors run
        if constant == "k" and "k" in owner and not node.given("k_a", "k_b"):
            return found | {"k": owner.number("k", above=0, most=1)}
    if not node.given("k_a", "k_b"):
        return found
    base, slope = _growth(node, known, notes)
    remedy = f"set wake.{constant} in a case file"
    if slope and not _SLOWEST <= base + 0.1 * slope <= _FASTEST:
        cause = (
            f"wakes would grow by {base:g} + {slope:g} TI, which is {base + 0.1 * slope:.3g} at a TI of 0.1"
        )
        raise node.error(f"{cause}; correct k_a and k_b, or {remedy}")
    if factor:
        return found | {constant: max(base, 1e-12), factor: slope}  # a wake must grow without turbulence too
    if model == "jensen" and (base, slope) == vocabulary.JENSEN_BY_TURBULENCE:
        return found | {"k": "turbulence"}
    if slope and turbulence is None:
        cause = f"growth by a turbulence that varies is not modelled for {vocabulary.MODELS[model].name}"
        raise node.error(f"{cause}; {remedy}, or choose Bastankhah2016 or SuperGaussian")
    return found | {"k": base + slope * (turbulence or 0)}


def _growth(node: ForeignSection, factor: str | None, notes: list[str]) -> tuple[float, float]:
    """The constant rate, and the factor of the turbulence.

    The schema calls k_b the factor, but FOXES and WIFA take k_a for it, and files of both kinds exist. The
    sizes tell them apart: a factor is the greater of two, and a lone value is one only above any real rate.
    """
    k_a, k_b = (node.number(key, least=0) if key in node else 0.0 for key in ("k_a", "k_b"))
    is_foreign, (greater, lesser) = factor is None, ("k_a", "k_b") if k_a >= k_b else ("k_b", "k_a")
    factor = factor or (greater if min(k_a, k_b) > 0 or max(k_a, k_b) > _LONE_RATE else lesser)
    base, slope = (k_b, k_a) if factor == "k_a" else (k_a if "k_a" in node else _K_A, k_b)
    if is_foreign:
        reading = (
            "k_b + k_a TI, as FOXES and WIFA read it"
            if factor == "k_a"
            else "k_a + k_b TI, as windIO's schema has it"
        )
        default = f" (with its default k_a, {_K_A})" if factor == "k_b" and "k_a" not in node else ""
        notes.append(f"wakes grow by {reading}{default}: {base:g} + {slope:g} TI")
    return base, slope


def _merging(analysis: ForeignSection, deficit: ForeignSection, notes: list[str]) -> dict[str, Any]:
    node, effective = analysis.optional("superposition_model"), switch(deficit, "use_effective_ws")
    if "ws_superposition" not in node and not effective:
        return {}
    rule = _sum(node, "ws_superposition")
    if rule in ("linear", "rss"):
        return {"superposition": f"{'rotor' if effective else 'ambient'}-{rule}"}
    if effective:
        notes.append(f"use_effective_ws is not modelled with the ws_superposition {node['ws_superposition']}")
    return {"superposition": rule}


def _sum(node: ForeignSection, key: str) -> str:
    with node.located(key):
        return _SUMS[one_of(key, str(node.get(key, "Squared")).capitalize(), _SUMS)]


def _rotor(analysis: ForeignSection, model: str, notes: list[str]) -> dict[str, Any]:
    node, found = analysis.optional("rotor_averaging"), {}
    for key, ours in (("wake_averaging", "rotor_average"), ("background_averaging", "ambient_average")):
        if key in node:
            with node.located(key):
                found[ours] = one_of(key, node[key], ("center", "grid"))
            if found[ours] == "grid":
                exact = ours == "rotor_average" and model in ("jensen", "bastankhah2014", "turbopark")
                found[ours] = "overlap" if exact else "disc-21"
                notes.append(f"the grid of {key} is replaced by the rule {found[ours]} over the rotor's disc")
    return found


def _deflection(node: ForeignSection, model: str, notes: list[str]) -> dict[str, Any]:
    if (name := _word(node)) == "jimenez":
        return {"deflection": {"model": name, **node.given("beta")}}
    if name not in ("", "none", model):
        notes.append(f"the deflection_model {node['name']} is not modelled with the wake model {model}")
    return {"deflection": "none"} if name == "none" else {}


def _added(analysis: ForeignSection, expansion: ForeignSection, notes: list[str]) -> dict[str, Any]:
    if switch(expansion, "free_stream_ti"):  # added turbulence then changes no wake
        return {"turbulence": "none"}
    node = analysis.optional("turbulence_model")
    if (model := _TURBULENCE.get(_word(node))) is None:
        if "name" in node:
            notes.append(f"the turbulence_model {node['name']} is not modelled; wakes add no turbulence")
        return {"turbulence": "none"} if "name" in node else {}
    if model == "none":
        return {"turbulence": model}
    found: dict[str, Any] = {"model": model}
    keys = vocabulary.TURBULENCE[model][1]
    if key := node.first("coefficents", "coefficients"):
        found |= zip(keys, node.vector(key, len(keys)).tolist(), strict=True)
    else:
        found |= node.given(*keys)
        notes.append(
            f"the turbulence_model {node['name']} is {model}, with our constants where it gives none"
        )
    if "ti_superposition" in (merging := analysis.optional("superposition_model")):
        found["superposition"] = _sum(merging, "ti_superposition")
        if found["superposition"] == "product":
            raise merging.error("Product is not modelled for turbulence", "ti_superposition")
    return {"turbulence": found}
