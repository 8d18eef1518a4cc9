"""Store FLORIS's annual value of a small farm under a series with prices.

Run it where `floris` is installed.
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from floris import FlorisModel, TimeSeries

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    directions, speeds, prices = (rng.uniform(*ends, 40).round(1) for ends in ((200, 340), (5, 16), (5, 150)))
    x, y = [0, 700, 1400, 300, 1100], [0, 60, -40, 650, 700]
    model = FlorisModel("defaults")
    model.set(layout_x=x, layout_y=y, wind_data=TimeSeries(directions, speeds, 0.06, values=prices / 1e6))
    model.run()
    given = model.core.farm.turbine_definitions[0]
    table = given["power_thrust_table"]
    turbine = {
        "diameter": given["rotor_diameter"],
        "hub_height": given["hub_height"],
        "wind_speed": table["wind_speed"],
    }
    turbine |= {"power": [1e3 * each for each in table["power"]], "ct": table["thrust_coefficient"]}
    record = {
        "floris": version("floris"),
        "turbine": turbine,
        "x": x,
        "y": y,
        "revenue": float(model.get_farm_AVP()),
    }
    record |= {"directions": directions.tolist(), "speeds": speeds.tolist(), "prices": prices.tolist()}
    Path(__file__).with_name("floris_value.json").write_text(
        json.dumps(record, default=np.ndarray.tolist) + "\n"
    )
