"""The IEA Wind 740-10-MW plants, in PyWake's MWh. Kainz et al. (2024) give 3,429.63 and 3,385.51 GWh."""

from pathlib import Path

import pytest
import yaml

from wfopt_mdao import Case, Layout, Turbine, WakeSettings, WindResource
from wfopt_mdao.flow.farm import FarmFlow

DATA = Path(__file__).parents[4] / "shared" / "data" / "iea740"


def read(name):
    return yaml.load((DATA / f"{name}.yaml").read_text(encoding="utf-8"), yaml.BaseLoader)


def numbers(values):
    return [float(value) for value in values]


@pytest.mark.skipif(not DATA.exists(), reason="the IEA 740-10 files are not in ../shared")
@pytest.mark.parametrize(("plant", "mwh"), [("Irregular", 3_429_626.46), ("Regular", 3_385_511)])
def test_iea_740_10(plant, mwh):
    curves, rose = read("IEA37_10MW_turbine")["performance"], read("Wind_Resource")["wind_resource"]
    power, thrust = curves["power_curve"], curves["Ct_curve"]
    assert power["power_wind_speeds"] == thrust["Ct_wind_speeds"]
    table = map(numbers, (power["power_wind_speeds"], power["power_values"], thrust["Ct_values"]))
    sectors = (numbers(rose[name]["data"]) for name in ("sector_probability", "weibull_a", "weibull_k"))
    places = read(f"ROWP_{plant}")["layouts"]["initial_layout"]["coordinates"]
    case = Case(
        turbine=Turbine(198, 119, *table, outside_table="hold"),
        wind=WindResource.from_sectors(
            numbers(rose["wind_direction"]), *sectors, speeds=range(4, 26), interpolation="linear"
        ),
        layout=Layout(numbers(places["x"]), numbers(places["y"])),
        wake=WakeSettings("jensen"),
    )
    assert FarmFlow(case).energy(case.layout.x, case.layout.y).aep / 1e6 == pytest.approx(mwh, abs=0.5)
