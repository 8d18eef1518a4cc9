"""Store each turbine's power under PyWake's wake models in pywake_models.json, beside this file.

Run it with a Python that has py_wake and h5py. It imports nothing of wfopt_mdao. Each run pairs our
settings with PyWake's, and is made on four farms.
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from py_wake.deficit_models.gaussian import (
    BastankhahGaussianDeficit,
    BlondelSuperGaussianDeficit2020,
    TurboGaussianDeficit,
)
from py_wake.deficit_models.gcl import GCLDeficit
from py_wake.deficit_models.noj import NOJDeficit, NOJLocalDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.deflection_models import JimenezWakeDeflection
from py_wake.examples.data import hornsrev1, lillgrund
from py_wake.ground_models import Mirror
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.rotor_avg_models import AreaOverlapAvgModel, CGIRotorAvg, GaussianOverlapAvgModel
from py_wake.site import UniformSite
from py_wake.site.shear import PowerShear
from py_wake.superposition_models import LinearSum, MaxSum, SquaredSum
from py_wake.turbulence_models import STF2017TurbulenceModel
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbines
from scipy.stats import ncx2

TYPES = [(hornsrev1.V80(), hornsrev1), (lillgrund.SWT23(), lillgrund)]
SHEAR_HEIGHT = 70.0


class RoundedSquaredSum(SquaredSum):
    """SquaredSum refuses the deficits of -1e-15 m/s that rounding leaves in the super-Gaussian at CT = 0."""

    def __call__(self, deficits):
        return super().__call__(np.where(np.abs(deficits) < 1e-14, 0.0, deficits))


SUMS = {"rss": RoundedSquaredSum, "linear": LinearSum, "max": MaxSum}


class ExactGaussianOverlap(GaussianOverlapAvgModel):
    """PyWake's overlap, with the integral itself in place of its look-up table."""

    @staticmethod
    def overlap_interpolator(points):
        radius, distance = points.T
        return 2 / radius**2 * ncx2.cdf(radius**2, 2, distance**2)


def farms():
    rng = np.random.default_rng(0)

    def farm(data, kind, directions, speeds, turbulence, varied=False):
        n = len(data.wt_x)
        kinds = rng.integers(0, 2, n) if kind is None else np.full(n, kind)
        heights = rng.integers(60, 100, n) if kind is None else [TYPES[k][0].hub_height() for k in kinds]
        return {
            "x": list(map(float, data.wt_x)),
            "y": list(map(float, data.wt_y)),
            "kinds": kinds.tolist(),
            "heights": list(map(float, heights)),
            "yaw": (rng.integers(-30, 31, n) * varied).tolist(),
            "shear": 0.14 * varied,
            "directions": directions,
            "speeds": speeds,
            "turbulence": turbulence,
        }

    return {
        "horns-rev-1": farm(hornsrev1, 0, [271.0], [9.5], 0.07),
        "lillgrund": farm(lillgrund, 1, [222.0, 117.0], [8.0, 12.5], 0.06),
        "horns-rev-1, mixed, yawed, sheared": farm(hornsrev1, None, [40.0], [10.5], 0.1, varied=True),
        "lillgrund, mixed, yawed, sheared": farm(lillgrund, None, [304.0], [9.0], 0.08, varied=True),
    }


def deficit_model(settings):
    name, average = settings["model"], settings.get("rotor_average")
    options = {"use_effective_ws": settings["superposition"].startswith("rotor")}
    if (average or ("overlap" if name == "turbopark" else "center")) == "center":
        options["rotorAvgModel"] = None
    elif average in (None, "overlap"):
        options["rotorAvgModel"] = AreaOverlapAvgModel() if name == "jensen" else ExactGaussianOverlap()
    else:
        options["rotorAvgModel"] = CGIRotorAvg(int(average.removeprefix("disc-")))
    if name == "bastankhah2014":
        return BastankhahGaussianDeficit(ct2a=ct2a_mom1d, **options)
    options["use_effective_ti"] = "turbulence" in settings
    if name == "jensen" and settings.get("parameters") == {"k": "turbulence"}:
        return NOJLocalDeficit(ct2a=ct2a_mom1d, a=[0.4705, 0.004], **options)
    if name == "jensen" and options["use_effective_ws"]:
        return NOJLocalDeficit(ct2a=ct2a_mom1d, a=[0, 0.05], **options)
    if name == "jensen":
        return NOJDeficit(ct2a=ct2a_mom1d, k=0.05, rotorAvgModel=options["rotorAvgModel"])
    if name == "turbopark":
        model = TurboGaussianDeficit(ct2a_mom1d, ctlim=0.96, groundModel=Mirror(SquaredSum()), **options)
        model.WS_key = "WS_eff_ilk" if options["use_effective_ws"] else "WS_jlk"
        return model
    return {"larsen": GCLDeficit, "supergaussian": BlondelSuperGaussianDeficit2020}[name](**options)


def power(farm, settings=None):
    """In W, by turbine and then by direction and speed. Without settings, of Nygaard_2022 as it comes."""
    site = UniformSite(ti=farm["turbulence"], shear=PowerShear(SHEAR_HEIGHT, farm["shear"]))
    turbines = WindTurbines.from_WindTurbine_lst([turbine for turbine, _ in TYPES])
    model = Nygaard_2022(site, turbines)
    if settings:
        model = PropagateDownwind(
            site,
            turbines,
            deficit_model(settings),
            superpositionModel=SUMS[settings["superposition"].split("-")[-1]](),
            deflectionModel=JimenezWakeDeflection() if "deflection" in settings else None,
            turbulenceModel=STF2017TurbulenceModel() if "turbulence" in settings else None,
        )
    result = model(
        farm["x"],
        farm["y"],
        h=farm["heights"],
        type=farm["kinds"],
        wd=farm["directions"],
        ws=farm["speeds"],
        yaw=np.reshape(farm["yaw"], (-1, 1, 1)),
        tilt=0,
    )
    return [float(f"{value:.11g}") for value in result.Power.values.ravel()]


def runs():
    steered, stirred = {"deflection": "jimenez"}, {"turbulence": "frandsen"}
    for model in ("jensen", "larsen", "turbopark", "supergaussian"):
        average = {"rotor_average": "overlap"} if model == "jensen" else {}
        yield {"model": model, "superposition": "ambient-rss"}
        yield {"model": model, "superposition": "rotor-linear", **average, **steered}
        yield {"model": model, "superposition": "max", "rotor_average": "disc-7", **stirred}
    yield {"model": "jensen", "superposition": "ambient-rss", "parameters": {"k": "turbulence"}}
    yield {"model": "supergaussian", "superposition": "rotor-rss", **steered, **stirred}
    yield {"model": "larsen", "superposition": "ambient-linear", "rotor_average": "disc-21"}
    yield {"model": "bastankhah2014", "superposition": "ambient-rss", "rotor_average": "overlap", **steered}
    yield {"model": "bastankhah2014", "superposition": "max", "rotor_average": "disc-4"}


def main():
    sites = farms()
    record = {
        "format_version": 1,
        "py_wake": version("py_wake"),
        "shear_height": SHEAR_HEIGHT,
        "types": [
            {
                "diameter": float(turbine.diameter()),
                "hub_height": float(turbine.hub_height()),
                "wind_speed": data.power_curve[:, 0].tolist(),
                "power": turbine.power(data.power_curve[:, 0]).tolist(),
                "ct": turbine.ct(data.power_curve[:, 0]).tolist(),
            }
            for turbine, data in TYPES
        ],
        "farms": sites,
        "nygaard_2022": {name: power(farm) for name, farm in sites.items()},
        "runs": [
            {"settings": run, "power": {name: power(farm, run) for name, farm in sites.items()}}
            for run in runs()
        ],
    }
    text = json.dumps(record, separators=(",", ":")).replace('{"settings"', '\n{"settings"')
    Path(__file__).with_name("pywake_models.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
