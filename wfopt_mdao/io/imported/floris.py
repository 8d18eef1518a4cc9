"""A main input file of FLORIS 3 or 4, as the start of a case."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io import limits
from wfopt_mdao.io.imported.plant import Plant
from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.turbines.floris import read_floris
from wfopt_mdao.io.turbines.section import read_turbine
from wfopt_mdao.io.turbines.table import check_power
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.io.windio.nodes import ForeignSection, load
from wfopt_mdao.io.windio.site import Placer
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import one_of

# Each of its models: ours, and our names for its parameters.
_DEFICITS = {
    "jensen": ("jensen", {"we": "k"}),
    "gauss": ("bastankhah2016", {key: key for key in ("ka", "kb", "alpha", "beta")}),
    "turboparkgauss": ("turbopark", {"A": "a", "include_mirror_wake": "ground_mirror"}),
}
_CRESPO = {
    "constant": "constant",
    "ai": "induction_exponent",
    "initial": "ambient_exponent",
    "downstream": "distance_exponent",
}
_SUMS = {"sosfs": "ambient-rss", "fls": "ambient-linear", "max": "max"}
_BUNDLED = {"nrel_5MW": "nrel-5mw", "iea_10MW": "iea-10mw", "iea_15MW": "iea-15mw"}
_SWITCHES = (
    "enable_secondary_steering",
    "enable_yaw_added_recovery",
    "enable_transverse_velocities",
    "enable_active_wake_mixing",
)


class FlorisInput(Plant):
    def __init__(self, path: Path, notes: list[str]) -> None:
        self._top = top = load(path, notes)
        self.path, self.name, self._notes = path, str(top.get("name", path.stem)), notes
        self._farm, self._flow = top.node("farm"), top.node("flow_field")
        self._rows: list[str] = []  # each turbine's type; one may serve all

    def types(self) -> dict[str, Turbine]:
        found: dict[str, Turbine] = {}
        for item in self._farm.items("turbine_type"):
            name = str(item.get("turbine_type") if isinstance(item, dict) else item)
            if name not in found:
                found[name] = replace(self._turbine(item), name=name)
            self._rows.append(name)
        if not found:
            raise self._farm.error("it lists no turbine", "turbine_type")
        return found

    def _turbine(self, item: Any) -> Turbine:
        """Written out, or in the folder that the file names, beside the file, or in FLORIS's own library."""
        if not isinstance(item, dict):
            folders = [self.path.parent / str(self._farm.get("turbine_library_path", "")), self.path.parent]
            floris = find_spec("floris")
            folders += [Path(floris.origin).parent / "turbine_library"] if floris and floris.origin else []
            if path := next((p for folder in folders if (p := folder / f"{item}.yaml").is_file()), None):
                item = load(path, self._notes).values
            elif item in _BUNDLED:
                self._notes.append(
                    f"the bundled {_BUNDLED[item]} stands for FLORIS's {item}, with its nominal diameter"
                )
                return read_turbine(Section(self.path, {"turbine": _BUNDLED[item]}), {}, self._notes)
            else:
                raise self._farm.error(
                    f"there is no {item}.yaml; copy it beside {self.path.name}", "turbine_type"
                )
        turbine = read_floris(Section(item.path, item), Section(self.path, {}), self._notes)
        check_power(turbine, item.path, "power", self._notes)
        return turbine

    def site(self, replaced: bool) -> None:
        return None

    def layout(self, frame: Frame, crs: str | None, types: Mapping[str, Turbine]) -> Layout:
        farm = self._farm
        x = farm.vector("layout_x")
        points = Placer(frame, crs, self._notes).moved(
            farm, np.column_stack([x, farm.vector("layout_y", x.size)])
        )
        rows = self._rows * x.size if len(self._rows) == 1 else self._rows
        with farm.located():
            limits.TURBINES.check(x.size)
            return Layout(points[:, 0], points[:, 1], turbines=tuple(types[name] for name in rows))

    def wind(self, hub_height: float, overridden: Collection[str]) -> WindData:
        """Its conditions weigh the same. Version 3 lists the two axes of a grid of them."""
        flow = self._flow
        if not flow.get("wind_speeds") or not flow.get("wind_directions"):
            raise flow.error(
                f"it lists no wind; name it in a case file, "
                f"as in {{floris: {self.path.name}, wind: {{file: ...}}}}"
            )
        for key in flow.given("heterogeneous_inflow_config", "heterogenous_inflow_config"):
            raise flow.error("a speed that varies by place is not read; give it as wind.grid", key)
        direction, speed = flow.vector("wind_directions"), flow.vector("wind_speeds")
        if "turbulence_intensity" in flow.values and not flow.get("time_series"):
            direction, speed = direction.repeat(speed.size), np.tile(speed, direction.size)
        key = "turbulence_intensity" if "turbulence_intensity" in flow.values else "turbulence_intensities"
        height = flow.number("reference_wind_height")
        options = {"height": hub_height if height == -1 else height, "turbulence_intensity": flow.vector(key)}
        options |= {"shear": flow.get("wind_shear", 0), "air_density": flow.get("air_density")}
        if flow.get("wind_veer"):
            self._notes.append("wind_veer is not modelled")
        self._notes.append(
            f"{self.path.name} gives no frequencies, so its {speed.size} conditions weigh the same"
        )
        return WindData(flow, "series", (direction, speed), options)

    def wake(self, own: Mapping[str, Any], turbulence: Array) -> dict[str, Any]:
        node = self._top.node("wake")
        models = node.node("model_strings")
        with models.located("combination_model"):
            wake: dict[str, Any] = {
                "superposition": _SUMS[one_of("combination_model", models["combination_model"], _SUMS)]
            }
        if (name := models["velocity_model"]) not in _DEFICITS and "model" not in own:
            cause = (
                f"{name!r} is not modelled; choose from {', '.join(_DEFICITS)}, "
                f"or set wake.model in a case file"
            )
            raise models.error(cause, "velocity_model")
        if name not in _DEFICITS or own.get("model", _DEFICITS[name][0]) != _DEFICITS[name][0]:
            return wake
        wake |= {"model": _DEFICITS[name][0]} | _renamed(
            node.optional("wake_velocity_parameters").optional(name), _DEFICITS[name][1]
        )
        wake |= self._deflection(node, name) | self._turbulence(node, name)
        points = self._top.optional("solver").get("turbine_grid_points", 3)
        rule = "center" if points == 1 else "disc-7"
        if points != 1:
            self._notes.append(
                f"its grid of {points} by {points} rotor points is replaced by the rule {rule}"
            )
        if switched := [key for key in _SWITCHES if node.get(key)]:
            self._notes.append(
                f"not read: {', '.join(switched)}; wake: {{preset: gch}} in a case file is FLORIS's default"
            )
        return wake | {"rotor_average": rule, "ambient_average": rule}

    def _deflection(self, node: ForeignSection, deficit: str) -> dict[str, Any]:
        name = str(node.node("model_strings").get("deflection_model", "none"))
        given = node.optional("wake_deflection_parameters").optional(name)
        if name == "jimenez":
            return {"deflection": {"model": name, "beta": 2 * given.number("kd") if "kd" in given else 0.1}}
        if name == deficit == "gauss":
            return given.given("dm", "ad", "bd")
        if name != "none":
            self._notes.append(
                f"the deflection_model {name} is not modelled with the velocity_model {deficit}"
            )
        return {"deflection": "none"}

    def _turbulence(self, node: ForeignSection, deficit: str) -> dict[str, Any]:
        """Of the models that are read, only `gauss` grows by added turbulence."""
        name = str(node.node("model_strings").get("turbulence_model", "none"))
        if deficit != "gauss" or name != "crespo_hernandez":
            return {"turbulence": "none"}
        given = node.optional("wake_turbulence_parameters").optional(name)
        return {"turbulence": {"model": "crespo-hernandez", "constant": 0.9} | _renamed(given, _CRESPO)}

    def finish(self) -> None:
        """Such a file lists the parameters of every model, so unread keys are no news."""


def _renamed(node: ForeignSection, names: Mapping[str, str]) -> dict[str, Any]:
    return {names[key]: value for key, value in node.given(*names).items()}
