"""Which wake physics a case asks for."""

from collections.abc import Mapping
from dataclasses import InitVar, dataclass, field, fields, replace
from typing import Any

from wfopt_mdao.plant.validation import InputError, assign, number, one_of

# Each as its paper has it. The models' own defaults are the papers' other constants.
PRESETS: dict[str, dict[str, Any]] = {
    "niayifar2016": {
        "model": "niayifar",
        "superposition": "rotor-linear",
        "rotor_average": "overlap",
        "turbulence": "crespo-hernandez",
        "turbulence_parameters": {
            "constant": 0.73,
            "induction_exponent": 0.8325,
            "ambient_exponent": 0.0325,
            "region": "wake",
        },
    },
    "nygaard2022": {"model": "turbopark"},
    "gch": {
        "model": "bastankhah2016",
        "rotor_average": "grid",
        "turbulence": "crespo-hernandez",
        "turbulence_parameters": {"ramp": 0.02},
        "secondary_steering": True,
        "yaw_added_recovery": True,
    },
    "ainslie": {
        "model": "ainslie",
        "superposition": "max",
        "rotor_average": "overlap",
        "turbulence": "quarton",
    },
}
PARTS = ("turbulence", "deflection", "blockage")  # each is a model with parameters
_USUAL = {
    "model": "bastankhah2014",
    "superposition": "ambient-rss",
    "yaw_thrust": "cosine",
    "ambient_average": "center",
}


def _usual(name: str) -> Any:
    return field(default=None, metadata={"digest_default": _USUAL[name]})


@dataclass(frozen=True, eq=False)
class WakeSettings:
    """Models by name. `flow.physics.Physics` knows the names and parameters, and checks them.

    What is not given is the `preset`'s, or else that of `_USUAL`.
    """

    model: str = _usual("model")
    superposition: str = _usual("superposition")
    parameters: Mapping[str, Any] = field(default_factory=dict)  # of the wake model, such as k
    turbulence: str | None = None  # added turbulence: a model, `none`, or None for the wake model's own
    turbulence_parameters: Mapping[str, Any] = field(default_factory=dict)
    ambient_at: str | None = None  # whose ambient speed scales a deficit: the `source`'s or the `target`'s
    yaw_thrust: str = _usual("yaw_thrust")  # CT(U) cos γ as in FLORIS, or `projected`: CT(U cos γ) cos² γ
    rotor_average: str | None = None  # of wakes: `center`, `overlap`, `disc-7`, ...; None: the model's own
    ambient_average: str = _usual("ambient_average")  # of a sheared speed: `center`, or such as `disc-7`
    deflection: str | None = None  # by yaw: `jimenez`, `none`, or None for the wake model's own
    deflection_parameters: Mapping[str, Any] = field(default_factory=dict)
    blockage: str | None = None  # `self-similar` or `rathmann`
    blockage_parameters: Mapping[str, Any] = field(default_factory=dict)
    secondary_steering: bool | None = None  # these two come of a yawed rotor's vortices
    yaw_added_recovery: bool | None = None
    tip_speed_ratio: float = 8.0  # of the rotors, for the rotation of their wakes
    terrain: str = "level"  # or `follow`: a wake keeps its height above the ground
    direction_offset: float = 0.0  # degrees clockwise by which wakes turn from the wind's given direction
    # If any, the weighted mean of these takes the place of all else.
    ensemble: tuple["WakeSettings", ...] = ()
    weight: float = 1.0  # in an ensemble
    preset: InitVar[str | None] = None

    def __post_init__(self, preset: str | None) -> None:
        if preset is not None and all(getattr(self, name) for name in _USUAL):
            raise InputError("these settings leave a preset nothing to set; write WakeSettings(preset=...)")
        chosen = {} if preset is None else PRESETS[one_of("preset", preset, PRESETS)]
        for name, value in (_USUAL | chosen).items():
            if getattr(self, name) is None:
                assign(self, **{name: value})
        assign(self, parameters=dict(self.parameters), ensemble=tuple(self.ensemble))
        for part in PARTS:  # a preset's parameters go with its model
            key = f"{part}_parameters"
            kept = chosen.get(key, {}) if getattr(self, part) == chosen.get(part) else {}
            assign(self, **{key: kept | dict(getattr(self, key))})
        one_of("ambient_at", self.ambient_at or "source", ("source", "target"))
        one_of("terrain", self.terrain, ("level", "follow"))
        one_of("yaw_thrust", self.yaw_thrust, ("cosine", "projected"))
        for name in ("secondary_steering", "yaw_added_recovery"):
            if not isinstance(getattr(self, name), bool | None):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")
        number("tip_speed_ratio", self.tip_speed_ratio, least=1, most=20)
        number("direction_offset", self.direction_offset, least=-180, most=180)
        number("weight", self.weight, above=0)
        if self.ensemble and (
            self.changes().keys() != {"ensemble"} or any(m.ensemble for m in self.ensemble)
        ):
            raise InputError("an ensemble is a list of single models, with no other setting beside it")

    def changes(self) -> dict[str, Any]:
        """The settings that differ from the defaults."""
        given = {
            each.name: (getattr(self, each.name), _USUAL.get(each.name, each.default))
            for each in fields(self)
        }
        return {name: value for name, (value, usual) in given.items() if value not in (usual, {}, False)}

    @property
    def name(self) -> str:
        """That of the preset that it equals, or else of its model."""
        own = replace(self, weight=1.0, terrain="level").changes()
        presets = (name for name in PRESETS if WakeSettings(preset=name).changes() == own)
        return next(presets, "ensemble" if self.ensemble else self.model)

    @property
    def members(self) -> tuple["WakeSettings", ...]:
        return self.ensemble or (self,)

    def each_with(self, **changes: Any) -> "WakeSettings":
        """With these changes, in each member if it is an ensemble."""
        changed = tuple(replace(member, **changes) for member in self.members)
        return WakeSettings(ensemble=changed) if self.ensemble else changed[0]

    @property
    def has_blockage(self) -> bool:
        return any(member.blockage not in (None, "none") for member in self.members)
