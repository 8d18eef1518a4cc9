"""A small synthetic windIO system, for tests to vary."""

import copy

import pytest
import yaml

from wfopt_mdao import InputError, load_case

TURBINE = {
    "name": "T",
    "hub_height": 70,
    "rotor_diameter": 80,
    "performance": {
        "power_curve": {"power_values": [0, 1e6, 2e6, 2e6], "power_wind_speeds": [4, 10, 14, 25]},
        "Ct_curve": {"Ct_values": [0.8, 0.8, 0.1], "Ct_wind_speeds": [4, 12, 25]},
    },
}
BINS = {
    "wind_direction": [0, 270],
    "wind_speed": [7, 10, 13],
    "probability": {"dims": ["wind_direction", "wind_speed"], "data": [[0.1, 0.2, 0.1], [0.3, 0.25, 0.05]]},
    "turbulence_intensity": {"dims": [], "data": 0.08},
}
SYSTEM = {
    "name": "Synthetic",
    "site": {
        "name": "site",
        "boundaries": {"polygons": [{"x": [-100, 900, 900, -100], "y": [-200, -200, 300, 300]}]},
        "energy_resource": {"name": "wind", "wind_resource": BINS},
    },
    "wind_farm": {
        "name": "farm",
        "layouts": [{"coordinates": {"x": [0, 560], "y": [0, 0]}}],
        "turbines": TURBINE,
    },
    "attributes": {"analysis": {"wind_deficit_model": {"name": "Jensen"}}},
}
_PLACES = {
    "resource": "site energy_resource wind_resource",
    "analysis": "attributes analysis",
    "performance": "wind_farm turbines performance",
    **dict.fromkeys(("boundaries", "exclusions", "bathymetry", "roads", "exclusion"), "site {}"),
    **dict.fromkeys(("layouts", "turbines", "turbine_types"), "wind_farm {}"),
    **dict.fromkeys(("electrical_substations", "electrical_collection_array"), "wind_farm {}"),
}


def data(values, *dims):
    return {"dims": list(dims), "data": values.tolist() if hasattr(values, "tolist") else values}


def load_system(folder, case=None, **parts):
    """The system with some parts replaced; under a case file with the lines `case`, if those are given.

    A part such as "!include x.nc" is written as that tag.
    """
    system = copy.deepcopy(SYSTEM)
    for name, value in parts.items():
        *parents, key = _PLACES.get(name, "{}").format(name).split()
        owner = system
        for parent in parents:
            owner = owner[parent]
        owner[key] = value
    text = yaml.safe_dump(system, sort_keys=False, width=1000)
    (folder / "system.yaml").write_text(text.replace("'!include ", "!include ").replace(".nc'", ".nc"))
    if case is None:
        return load_case(folder / "system.yaml")
    (folder / "case.yaml").write_text(case if "windio:" in case else f"windio: system.yaml\n{case}\n")
    return load_case(folder / "case.yaml")


def refusal(folder, case=None, **parts):
    with pytest.raises(InputError) as caught:
        load_system(folder, case, **parts)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def noted(case, *words):
    return any(all(word in note for word in words) for note in case.notes)
