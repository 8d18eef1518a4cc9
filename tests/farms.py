"""Small synthetic farms at random states, for tests of the flow."""

import numpy as np

from wfopt_mdao import Case, Layout, Turbine, WakeSettings, WindResource

TURBINE = Turbine(
    diameter=100,
    hub_height=90,
    wind_speed=[3, 5, 7, 9, 11, 13, 18, 25],
    power=[0, 3e5, 9e5, 1.9e6, 2.8e6, 3e6, 3e6, 3e6],
    ct=[0.86, 0.82, 0.8, 0.77, 0.62, 0.38, 0.14, 0.05],
)


def farm_case(x, y, direction=270.0, speed=8.0, wake=None, turbine=TURBINE, **wind):
    """Equally likely conditions, with directions and speeds broadcast against each other."""
    direction, speed = (a.ravel() for a in np.broadcast_arrays(direction, speed))
    resource = WindResource(direction, speed, np.full(speed.size, 1 / speed.size), **wind)
    return Case(turbine=turbine, wind=resource, layout=Layout(x, y), wake=wake or WakeSettings())


def random_case(wake=None, seed=0):
    """Five turbines in two staggered rows, in UTM coordinates, under a sheared wind along the rows."""
    rng = np.random.default_rng(seed)
    x = 500_000 + np.array([800, 0, 1500, 350, 1150]) + rng.uniform(-30, 30, 5)
    y = 6_000_000 + np.array([0, 0, 20, 90, 70]) + rng.uniform(-30, 30, 5)
    return farm_case(x, y, [[265.0], [274], [85]], rng.uniform(6, 12, (3, 2)), wake, height=80, shear=0.14)


def random_state(problem, seed=0):
    """Move every input of the flow off its default, where terms would vanish."""
    rng = np.random.default_rng(seed)
    yaw = "yaw_schedule" if problem.model.farm.options["yaw_schedule"] else "yaw_turbines"
    for name, low, high in (("hub_heights", 70, 120), (yaw, -25, 25), ("wec_factor", 1.1, 1.5)):
        problem.set_val(name, rng.uniform(low, high, problem.get_val(name).shape))
    return ["x_turbines", "y_turbines", "hub_heights", yaw, "wec_factor"]
