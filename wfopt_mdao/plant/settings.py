"""What a case asks of the optimization."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.plant.evolution import EvolutionSettings
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.topology import TopologySettings
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, one_of, whole_number

ASSEMBLIES = ("implicit", "coupled", "fused")
OPTIMIZERS = ("auto", "slsqp", "ipopt", "snopt")
AGGREGATES = ("none", "spacing", "all")
OBJECTIVES = ("aep", "lcoe", "revenue", "npv")
COSTED = ("lcoe", "npv")  # the objectives that count costs
VARIABLES = ("position", "yaw", "hub_height", "substation", "type")


@dataclass(frozen=True)
class Stage:
    """One gradient run, with wakes `wec` times as wide and turbines allowed `relax` metres outside."""

    wec: float = 1.0
    relax: float = 0.0

    def __post_init__(self) -> None:
        assign(self, wec=number("wec", self.wec, least=1), relax=number("relax", self.relax, least=0))


@dataclass(frozen=True)
class SearchBudget:
    """The search's effort as counts, which makes it repeatable. The given layout is a start besides these."""

    starts: int = 64
    moves: int = 0

    def __post_init__(self) -> None:
        assign(self, starts=whole_number("starts", self.starts), moves=whole_number("moves", self.moves))


METHODS = {
    "search": SearchBudget,
    "regular": RegularSettings,
    "topology": TopologySettings,
    "evolution": EvolutionSettings,
}


@dataclass(frozen=True)
class OptimizeSettings:
    variables: tuple[str, ...] = ("position",)
    objective: str = "aep"
    stages: tuple[Stage, ...] | None = None  # None: chosen for the site
    optimizer: str = "auto"
    flow: str | None = None  # None: the fastest assembly that serves
    yaw_bounds: tuple[float, float] = (-30.0, 30.0)  # degrees
    tip_clearance: float = 20.0  # m, the least between a blade's tip and the ground
    max_hub_height: float | None = None  # m; needed where `hub_height` is a variable
    # How turbines are placed: at most one of these. By default a search, unless `stages` are listed.
    search: bool | SearchBudget | None = None
    regular: RegularSettings | None = None
    topology: TopologySettings | None = None
    evolution: EvolutionSettings | None = None
    aggregate: str = "none"  # which constraints of the gradient stages become KS aggregates
    # Among which the variable `type` chooses; by default all that no fixed farm has.
    types: tuple[str, ...] = ()
    mixed: bool = False  # whether it chooses for each turbine, and not for the whole farm

    @property
    def method(self) -> str:
        default = "search" if self.search is None and self.stages is None else "stages"
        return next((name for name in METHODS if getattr(self, name)), default)

    def __post_init__(self) -> None:
        assign(self, variables=tuple(one_of("variable", name, VARIABLES) for name in self.variables))
        if not self.variables:
            raise InputError("variables must name at least one thing to optimize")
        low, high = map(float, finite_vector("yaw_bounds", self.yaw_bounds, 2))
        if np.ndim(self.yaw_bounds) == 0 or not -90 < low <= high < 90:
            raise InputError(
                f"yaw_bounds must be [least, greatest] within ±90 degrees, not {self.yaw_bounds}"
            )
        assign(
            self, yaw_bounds=(low, high), tip_clearance=number("tip_clearance", self.tip_clearance, least=0)
        )
        if self.max_hub_height is not None:
            assign(self, max_hub_height=number("max_hub_height", self.max_hub_height, above=0))
        elif "hub_height" in self.variables:
            raise InputError("optimizing hub_height needs max_hub_height, in m")
        if len(asked := [name for name in METHODS if getattr(self, name)]) > 1:
            raise InputError(f"{' and '.join(asked)} are different ways to place turbines; choose one")
        if asked and "position" not in self.variables:
            raise InputError(f"{asked[0]} places turbines, but position is not among the variables")
        assign(self, types=tuple(map(str, self.types)))
        if not isinstance(self.mixed, bool):
            raise InputError(f"mixed must be true or false, not {self.mixed!r}")
        if (self.types or self.mixed) and "type" not in self.variables:
            raise InputError("types and mixed need type among the variables")
        if self.mixed and self.topology:
            raise InputError("topology places turbines that are all alike, so it cannot go with mixed")
        one_of("aggregate", self.aggregate, AGGREGATES)
        one_of("objective", self.objective, OBJECTIVES)
        one_of("optimizer", str(self.optimizer).lower(), OPTIMIZERS)
        if "substation" in self.variables and self.objective not in COSTED:
            raise InputError(
                "a substation's place changes no energy, so to optimize it give objective: lcoe or npv"
            )
        if self.stages is not None:
            assign(self, stages=tuple(self.stages))
        if self.flow is not None:
            one_of("flow", self.flow, ASSEMBLIES)
