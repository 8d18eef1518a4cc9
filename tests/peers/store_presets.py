"""Store what PyWake and FLORIS give for the presets, blockage, an uncertain direction and free quantities.

Run it with a Python that has both, and h5py. The farms are synthetic.
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from floris import FlorisModel, UncertainFlorisModel
from py_wake.deficit_models import BastankhahGaussianDeficit, Rathmann, SelfSimilarityDeficit2020
from py_wake.deficit_models.gaussian import NiayifarGaussianDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.ground_models import Mirror
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.site import UniformSite
from py_wake.superposition_models import LinearSum, SquaredSum
from py_wake.turbulence_models import GCLTurbulence
from py_wake.wind_farm_models import All2AllIterative, PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

RNG = np.random.default_rng(0)
X, Y = (np.mgrid[0:4, 0:3].reshape(2, -1) * [[550], [450]] + RNG.uniform(-60, 60, (2, 12))).round(1)
DIRECTIONS, SPEEDS = (each.ravel() for each in np.meshgrid(np.arange(3.0, 360, 11), [6.3, 8.4, 11.6]))
TABLE = {
    "wind_speed": [3, 5, 7, 9, 11, 13, 18, 25],
    "power": [0, 3e5, 9e5, 1.9e6, 2.8e6, 3e6, 3e6, 3e6],
    "ct": [0.86, 0.82, 0.8, 0.77, 0.62, 0.38, 0.14, 0.05],
}
START = {
    "rotor_diameter": [100.0],
    "power_curve": TABLE["power"],
    "thrust_curve": TABLE["ct"],
    "wind_speeds": SPEEDS,
    "wind_directions": DIRECTIONS,
    "turbulence_intensities": np.full(SPEEDS.size, 0.08),
    "wake_ka": [0.38],
    "wake_kb": [0.004],
}
STEPS = dict(zip(START, (1e-3, 1e3, 1e-5, 1e-4, 1e-4, 1e-6, 1e-5, 1e-6), strict=True))


def pywake(build, given=START):
    """Each turbine's power in each condition, in W."""
    curve = PowerCtTabular(TABLE["wind_speed"], given["power_curve"], "w", given["thrust_curve"])
    model = build(UniformSite(), WindTurbine("synthetic", given["rotor_diameter"][0], 90, curve))
    wind = {"wd": given["wind_directions"], "ws": given["wind_speeds"], "TI": given["turbulence_intensities"]}
    return model(X, Y, **wind, time=True).Power.values


def blocked(blockage):
    wake = BastankhahGaussianDeficit(ct2a=ct2a_mom1d)
    return lambda *both: All2AllIterative(
        *both, wake, SquaredSum(), blockage_deficitModel=blockage, convergence_tolerance=1e-10
    )


def slopes():
    """Of the AEP in Wh, along one random change of each quantity."""

    def aep(given):
        wake = NiayifarGaussianDeficit(
            ct2a_mom1d, [given["wake_ka"][0], given["wake_kb"][0]], use_effective_ti=False
        )
        return 8760 * pywake(lambda *both: PropagateDownwind(*both, wake, SquaredSum()), given).sum(0).mean()

    found = {}
    for name, step in STEPS.items():
        change = RNG.uniform(0.5, 1.5, len(START[name])).round(2)
        high, low = (aep(START | {name: START[name] + sign * step * change}) for sign in (1, -1))
        found[name] = {"change": change.tolist(), "slope": (high - low) / (2 * step)}
    return found


def floris():
    """Its own default: the farm's power in W, of nine NREL 5 MW turbines in rows and shaken, yawed and
    not.
    """
    rows = np.mgrid[0:3, 0:3].reshape(2, -1) * np.array([[756.0], [504]])
    directions, speeds = [270.0, 270, 266, 274, 236, 183], [8.0, 11, 9, 6.5, 8.5, 9.5]
    yaws = [
        np.zeros((6, 9)),
        np.tile([25.0, 15, 0], (6, 1)).repeat(3, axis=1),
        RNG.uniform(-25, 25, (6, 9)).round(),
    ]
    runs = []
    for x, y in (rows, (rows + RNG.uniform(-70, 70, (2, 9))).round()):
        for yaw in yaws:
            run = {
                "x": x.tolist(),
                "y": y.tolist(),
                "directions": directions,
                "speeds": speeds,
                "yaw": yaw.T.tolist(),
            }
            for key, model in (
                ("power", FlorisModel("defaults")),
                (
                    "uncertain",
                    UncertainFlorisModel(
                        FlorisModel("defaults"), wd_std=3, ws_resolution=0.5, ti_resolution=0.01
                    ),
                ),
            ):
                model.set(
                    layout_x=x,
                    layout_y=y,
                    wind_directions=directions,
                    wind_speeds=speeds,
                    turbulence_intensities=[0.06] * 6,
                    yaw_angles=yaw,
                )
                model.run()
                run[key] = model.get_farm_power().tolist()
            runs.append(run)
    return runs


linear = {"superpositionModel": LinearSum()}
MODELS = {
    "{preset: niayifar2016}": Niayifar_PorteAgel_2016,
    "{preset: nygaard2022}": Nygaard_2022,
    "{preset: niayifar2016, turbulence: larsen}": lambda *both: Niayifar_PorteAgel_2016(
        *both, turbulenceModel=GCLTurbulence()
    ),
    "{blockage: self-similar}": blocked(SelfSimilarityDeficit2020(**linear)),
    "{blockage: rathmann}": blocked(Rathmann(**linear)),
    "{blockage: rathmann, blockage_parameters: {ground_mirror: true}}": blocked(
        Rathmann(**linear, groundModel=Mirror())
    ),
}
stored = {
    "versions": {name: version(name) for name in ("py_wake", "floris")},
    "farm": {"x": X.tolist(), "y": Y.tolist(), "direction": DIRECTIONS.tolist(), "speed": SPEEDS.tolist()},
    "farm_power": {wake: pywake(build).sum(axis=0).round(1).tolist() for wake, build in MODELS.items()},
    "slopes": slopes(),
    "gch": floris(),
}
Path(__file__).with_name("presets.json").write_text(json.dumps(stored) + "\n")
