"""Store PyWake's AEP and gradient for Horns Rev 1 in pywake_horns_rev.json, beside this file.

Run it with a Python that has py_wake. It imports nothing of wfopt_mdao.
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site, wt_x, wt_y
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind

K = 0.0324555


def main():
    deficit = BastankhahGaussianDeficit(ct2a=ct2a_mom1d, k=K, use_effective_ws=False)
    model = PropagateDownwind(Hornsrev1Site(), V80(), deficit, superpositionModel=SquaredSum())
    farm = {
        "x": np.array(wt_x, float),
        "y": np.array(wt_y, float),
        "wd": np.arange(360),
        "ws": np.arange(3, 26),
    }
    turbine_aep = model(**farm).aep().sum(["wd", "ws"]).values
    d_dx, d_dy = model.aep_gradients(wrt_arg=["x", "y"], **farm)
    record = {
        "format_version": 1,
        "versions": {name: version(name) for name in ("py_wake", "autograd", "numpy")},
        "settings": {
            "site": "Hornsrev1Site(), nearest sector",
            "turbine": "V80(), linear tables",
            "flow": "PropagateDownwind, SquaredSum, hub centre",
            "deficit": f"BastankhahGaussianDeficit(ct2a=ct2a_mom1d, k={K}, use_effective_ws=False)",
            "directions": "0 to 359 degrees in steps of 1",
            "speeds": "3 to 25 m/s in steps of 1",
            "gradient": "aep_gradients, by autograd",
        },
        "aep_gwh": float(turbine_aep.sum()),
        "x": farm["x"].tolist(),
        "y": farm["y"].tolist(),
        "turbine_aep_gwh": turbine_aep.tolist(),
        "d_aep_dx_gwh_per_m": d_dx.tolist(),
        "d_aep_dy_gwh_per_m": d_dy.tolist(),
    }
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    Path(__file__).with_name("pywake_horns_rev.json").write_text(f"{{\n{lines}\n}}\n")
    print(f"{1000 * record['aep_gwh']:,.3f} MWh")


if __name__ == "__main__":
    main()
