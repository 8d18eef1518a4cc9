"""A case's wake physics in windIO's terms."""

from typing import Any

from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.io.windio import vocabulary
from wfopt_mdao.plant.wake import WakeSettings


def analysis(wake: WakeSettings, notes: list[str]) -> dict[str, Any]:
    """The nearest that windIO can say."""
    if wake.ensemble:
        notes.append("windIO has no form for an ensemble, so other tools see its weightiest model alone")
        wake = max(wake.ensemble, key=lambda member: member.weight)
    physics = Physics(wake)
    if physics.vortices:
        notes.append(
            "windIO has no form for secondary steering and yaw-added recovery, so other tools see neither"
        )
    blockage = {"self-similar": "SelfSimilarityDeficit2020", "rathmann": "Rathmann"}.get(
        wake.blockage or "", "None"
    )
    deficit = _deficit(wake.model, vars(physics.model), notes)
    deflection: dict[str, Any] = {"name": "Bastankhah2016" if physics.steers else "None"}
    if wake.deflection == "jimenez":
        deflection = {"name": "Jimenez", **wake.deflection_parameters}
    superposition = {"ws_superposition": vocabulary.SUMS[wake.superposition.rpartition("-")[2]]}
    turbulence: dict[str, Any] = {"name": "None"}
    if (added := physics.turbulence) and added.name in vocabulary.TURBULENCE:
        name, keys = vocabulary.TURBULENCE[added.name]
        turbulence = {"name": name, "coefficents": [getattr(added, key) for key in keys]}  # sic
        superposition["ti_superposition"] = vocabulary.SUMS[added.superposition]
    elif added:
        notes.append(f"windIO has no name for the turbulence model {added.name}, so other tools see none")
    if wake.terrain != "level":
        notes.append("windIO has no name for wakes that follow the terrain")
    averages = {"background_averaging": physics.ambient_average, "wake_averaging": physics.rotor_average}
    return {
        "wind_deficit_model": deficit | {"use_effective_ws": physics.superposition.from_rotor},
        "axial_induction_model": "1D",
        "deflection_model": deflection,
        "turbulence_model": turbulence,
        "superposition_model": superposition,
        "rotor_averaging": {key: "center" if rule == "center" else "grid" for key, rule in averages.items()},
        "blockage_model": {"name": blockage},
    }


def _deficit(model: str, parameters: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    if model == "iea37":
        notes.append("other tools see the wake model iea37 as Bastankhah2014, which is the same at CT = 8/9")
        model, parameters = "bastankhah2014", parameters | {"ceps": 0.25}  # 1/√8 over √β, where β is 2
    if model not in vocabulary.MODELS:
        notes.append(f"windIO has no name for the wake model {model}, so other tools see none")
        return {}
    name, constant, factor, ceps = vocabulary.MODELS[model]
    deficit: dict[str, Any] = {"name": name}
    if constant:
        growth = parameters[constant], parameters[factor] if factor else 0.0
        k_b, k_a = vocabulary.JENSEN_BY_TURBULENCE if growth[0] == "turbulence" else growth
        deficit["wake_expansion_coefficient"] = {"k_a": k_a, "k_b": k_b, "free_stream_ti": False}
    return deficit | ({"ceps": parameters[ceps]} if ceps else {})
