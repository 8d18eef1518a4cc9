"""Store FLORIS's power of each turbine, with all its inputs, in floris_gauss.json beside this file.

Run it with a Python that has floris and py_wake. It imports nothing of wfopt_mdao.
"""

import json
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import numpy as np
import yaml
from floris import FlorisModel
from py_wake.examples.data import hornsrev1, lillgrund

FARMS = {"horns-rev-1": hornsrev1, "lillgrund": lillgrund}
# The directions run along the rows and diagonals of both farms, and just off them.
WIND = {
    "direction": [270.0, 272.5, 221.0, 173.0, 312.0, 42.0, 120.0, 300.5, 3.0, 255.0],
    "speed": [8.0, 10.5, 6.0, 12.5, 9.0, 3.6, 7.3, 4.5, 15.0, 21.0],
    "turbulence_intensity": [0.06, 0.1, 0.04, 0.08, 0.15, 0.2, 0.02, 0.12, 0.07, 0.05],
}
OTHER_CONSTANTS = {
    "wake": {"ka": 0.3, "kb": 0.006, "alpha": 0.5, "beta": 0.09},
    "deflection": {"dm": 1.2, "ad": -4.0, "bd": -0.01},
    "turbulence": {"initial": 0.5, "constant": 0.9, "ai": 0.83, "downstream": -0.4},
}


def turbine_types():
    """V80 and SWT-2.3 from PyWake's examples; NREL 5 MW, whose CT passes 1, from FLORIS's library."""
    types = {}
    for name, farm, diameter, height in (("v80", hornsrev1, 80, 70), ("swt-2.3", lillgrund, 93, 65)):
        speed, power = farm.power_curve.T
        table = {"wind_speed": speed, "power": power * (1e3 if power.max() < 1e5 else 1)}  # W
        types[name] = {"diameter": diameter, "hub_height": height, **table, "ct": farm.ct_curve[:, 1]}
    table = library_turbine()["power_thrust_table"]
    types["nrel-5mw"] = {
        "diameter": 125.88,
        "hub_height": 90,
        "wind_speed": table["wind_speed"],
        "power": np.round(1e3 * np.array(table["power"]), 3),
        "ct": table["thrust_coefficient"],
    }
    return types


def library_turbine():
    return yaml.safe_load((files("floris.turbine_library") / "nrel_5MW.yaml").read_text())


def runs(farm, own):
    """What each run sets, beyond the farm's layout and `WIND`."""
    n, rng = len(FARMS[farm].wt_x), np.random.default_rng(0)
    plain = {
        "farm": farm,
        "types": [own] * n,
        "hub_heights": None,
        "yaw": np.zeros(n),
        "off": [],
        "shear": 0.0,
        "air_density": 1.225,
        "combination": "sosfs",
        "constants": {},
    }
    yawed = plain | {"yaw": rng.integers(-30, 31, n)}
    mixed = yawed | {
        "types": rng.choice(["v80", "swt-2.3", "nrel-5mw"], n),
        "hub_heights": rng.choice([70.0, 90.0, 110.0], n),
        "shear": 0.14,
    }
    if farm == "horns-rev-1":
        more = {"max": yawed | {"combination": "max"}, "thin air": mixed | {"air_density": 1.1}}
    else:
        more = {
            "fls": yawed | {"combination": "fls"},
            "steep yaw": plain | {"yaw": rng.integers(-85, 86, n)},
            "dense air, two off": mixed | {"air_density": 1.3, "off": [9, 20]},
            "other constants": mixed | {"constants": OTHER_CONSTANTS},
        }
    return {"plain": plain, "mixed": mixed, **more}


def floris_turbine(name, kind, height):
    turbine = library_turbine()  # cosine-loss, with an exponent of 1.88 and a table at 1.225 kg/m³
    turbine |= {"turbine_type": f"{name} {height}", "hub_height": height, "rotor_diameter": kind["diameter"]}
    turbine["power_thrust_table"] |= {
        "wind_speed": list(kind["wind_speed"]),
        "power": list(kind["power"] / 1e3),
        "thrust_coefficient": list(kind["ct"]),
        "ref_tilt": 0.0,
    }
    return turbine


def power(run, types):
    """In W, by turbine and condition. A turbine that is off is left out of FLORIS's farm."""
    settings = FlorisModel.get_defaults()
    settings["solver"]["turbine_grid_points"] = 1
    wake, constants = settings["wake"], run["constants"]
    wake["model_strings"]["combination_model"] = run["combination"]
    for extra in ("secondary_steering", "yaw_added_recovery", "transverse_velocities"):
        wake[f"enable_{extra}"] = False
    if constants:
        wake["wake_velocity_parameters"]["gauss"] |= constants["wake"]
        wake["wake_deflection_parameters"]["gauss"] |= constants["wake"] | constants["deflection"]
        wake["wake_turbulence_parameters"]["crespo_hernandez"] |= constants["turbulence"]
    farm, heights = FARMS[run["farm"]], run["hub_heights"]
    heights = [types[name]["hub_height"] for name in run["types"]] if heights is None else heights
    on = [i for i in range(len(heights)) if i not in run["off"]]
    pairs = [(str(run["types"][i]), float(heights[i])) for i in on]
    kinds = {(name, height): floris_turbine(name, types[name], height) for name, height in set(pairs)}
    settings["farm"] |= {
        "layout_x": np.array(farm.wt_x, float)[on],
        "layout_y": np.array(farm.wt_y, float)[on],
        "turbine_type": [kinds[pair] for pair in pairs],
    }
    settings["flow_field"] |= {
        "wind_directions": WIND["direction"],
        "wind_speeds": WIND["speed"],
        "turbulence_intensities": WIND["turbulence_intensity"],
        "reference_wind_height": 80.0,
        "wind_shear": run["shear"],
        "air_density": run["air_density"],
    }
    model = FlorisModel(settings)
    model.set(yaw_angles=np.tile(run["yaw"][on].astype(float), (len(WIND["speed"]), 1)))
    model.run()
    found = np.zeros((len(heights), len(WIND["speed"])))
    found[on] = model.get_turbine_powers().T
    return [[float(f"{value:.11g}") for value in row] for row in found]


def main():
    types = turbine_types()
    record = {
        "format_version": 1,
        "versions": {name: version(name) for name in ("floris", "py_wake", "numpy")},
        "settings": "FLORIS's default input with one rotor point, no tilt, and no secondary steering, "
        "yaw-added recovery or transverse velocities",
        "sources": "layouts, V80 and SWT-2.3: PyWake's examples; NREL 5 MW: FLORIS's turbine library",
        "wind": WIND | {"height": 80.0},
        "types": types,
        "layouts": {name: {"x": farm.wt_x, "y": farm.wt_y} for name, farm in FARMS.items()},
    }
    for farm, own in (("horns-rev-1", "v80"), ("lillgrund", "swt-2.3")):
        for name, run in runs(farm, own).items():
            record[f"{farm}: {name}"] = run | {"power_w": power(run, types)}
    compact = json.JSONEncoder(separators=(",", ":"), default=np.ndarray.tolist).encode
    lines = ",\n".join(f" {json.dumps(key)}: {compact(value)}" for key, value in record.items())
    Path(__file__).with_name("floris_gauss.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    main()
