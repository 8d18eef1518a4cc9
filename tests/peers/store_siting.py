"""Store PyWake's noise, and flicker by pvlib's sun. Run it where both are installed."""

import json
import runpy
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from pvlib.solarposition import get_solarposition
from py_wake.noise_models.iso import ISONoiseModel

HUBS = np.array([[0, 0, 100], [420, 150, 120], [-200, 560, 90]])
HOUSES = np.array([[600, -100], [-550, 200], [100, 850], [900, 500], [-750, -350], [300, -500], [7000, 1000]])
POWERS = [86, 93, 97, 100, 99.5, 97, 92, 82]
BANDS = [63, 125, 250, 500, 1000, 2000, 4000, 8000]


def noise(ground, temperature, humidity):
    powers = np.broadcast_to(POWERS, (len(HUBS), 1, 1, 8))
    model = ISONoiseModel(*HUBS.T, freqs=np.array(BANDS), sound_power_level=powers)
    return (
        model(*HOUSES.T, 4, patm=101325, Temp=temperature, RHum=humidity, ground_type=ground)[0]
        .ravel()
        .tolist()
    )


def flicker(latitude):
    count = runpy.run_path(Path(__file__).parents[1] / "rules.py")["flicker"]
    sun = get_solarposition(
        pd.date_range("2023-01-01 00:00:30", periods=365 * 1440, freq="min", tz="UTC"), latitude, 0
    )
    azimuth, elevation = (
        np.radians(sun[name].to_numpy()).reshape(365, -1) for name in ("azimuth", "elevation")
    )
    return [count(HUBS, 63, np.r_[house, 2], azimuth, elevation) for house in HOUSES]


if __name__ == "__main__":
    record = {
        "versions": {name: version(name) for name in ("py_wake", "pvlib")},
        **{"hubs": HUBS.tolist(), "houses": HOUSES.tolist(), "powers": POWERS},
        "noise": [[air, noise(*air)] for air in ((0, 10, 70), (0.5, 10, 70), (1, 25, 40))],
        "flicker": [[latitude, flicker(latitude)] for latitude in (52, 35, -40, 68)],
    }
    Path(__file__).with_name("siting.json").write_text(json.dumps(record) + "\n")
