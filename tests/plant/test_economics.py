from dataclasses import replace

import pytest

from tests.costed import costed_case
from tests.farms import TURBINE
from wfopt_mdao import InputError, Turbine
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics, TurbineFigures


@pytest.mark.parametrize(("diameter", "power", "thrust"), [(126, 5e6, 0.727e6), (240, 15e6, 2.445e6)])
def test_the_scaled_thrust_is_near_the_reference_turbines_own(diameter, power, thrust):
    # The greatest of ρ A CT U² / 2 over the tables of the NREL 5 MW and the IEA 15 MW.
    figures = TurbineFigures().of(Turbine(diameter, 150, [3, 11], [0, power], [0.8, 0.8]))
    assert figures["thrust"] == pytest.approx(thrust, rel=0.1)
    assert figures["price"] == pytest.approx(power)  # 1,000 EUR/kW
    assert figures["parked_drag_area"] == pytest.approx(652 * (diameter / 198) ** 2)


def test_a_price_in_millions_is_refused():
    with pytest.raises(InputError, match="not millions"):
        TurbineFigures(price=2.5)


def test_a_given_figure_is_not_scaled():
    figures = TurbineFigures(price=0, parked_drag_area=90, thrust=4e5).of(TURBINE)
    assert (figures["price"], figures["parked_drag_area"], figures["thrust"]) == (0, 90, 4e5)


def test_figures_must_name_their_type():
    farm, dear = [TURBINE, replace(TURBINE, name="other")], TurbineFigures(price=9e6)
    with pytest.raises(InputError, match=r"several types \(turbine, other\)"):
        Economics(turbine=dear).figures_of(farm)
    with pytest.raises(InputError, match="'othre'; did you mean 'other'"):
        replace(
            costed_case(),
            turbines={"other": farm[1]},
            economics=Economics(turbines={"othre": dear}, depth=30),
        )
    with pytest.raises(InputError, match="not both"):
        Economics(turbine=dear, turbines={"other": dear})


def test_figures_that_would_be_ignored_are_refused():
    with pytest.raises(InputError, match="depth has no meaning"):
        Economics(model="onshore", depth=20)
    with pytest.raises(InputError, match="cable_loss is for a farm without cables"):
        Economics(collection=Collection([[0, 0]]), cable_loss=0.02)
