"""What a case asks of the optimization."""

from dataclasses import dataclass

from wfopt_mdao.plant.validation import InputError, assign, number, one_of

ASSEMBLIES = ("implicit", "coupled", "fused")


@dataclass(frozen=True)
class Stage:
    """One gradient run, with wakes `wec` times as wide and turbines allowed `relax` metres outside."""

    wec: float = 1.0
    relax: float = 0.0

    def __post_init__(self) -> None:
        assign(self, wec=number("wec", self.wec, least=1), relax=number("relax", self.relax, least=0))


@dataclass(frozen=True)
class OptimizeSettings:
    variables: tuple[str, ...] = ("position",)
    objective: str = "aep"
    stages: tuple[Stage, ...] | None = None  # None: chosen for the site
    optimizer: str = "auto"
    flow: str | None = None  # None: the fastest assembly that serves

    def __post_init__(self) -> None:
        assign(self, variables=tuple(one_of("variable", name, ("position",)) for name in self.variables))
        if not self.variables:
            raise InputError("variables must name at least one thing to optimize")
        one_of("objective", self.objective, ("aep",))
        if self.stages is not None:
            assign(self, stages=tuple(self.stages))
        if self.flow is not None:
            one_of("flow", self.flow, ASSEMBLIES)
