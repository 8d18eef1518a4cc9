"""What a report is about, with the figures that several of its parts need."""

from dataclasses import dataclass, replace
from functools import cached_property

from wfopt_mdao.io.provenance import Provenance
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.case import Case
from wfopt_mdao.report.convergence import History
from wfopt_mdao.report.energy import installed_power
from wfopt_mdao.report.margins import Margin, margins
from wfopt_mdao.report.turbines import Yields


@dataclass(frozen=True, eq=False)
class Subject:
    case: Case  # as given
    result: Result
    provenance: Provenance
    history: History

    @cached_property
    def placed(self) -> Case:
        """The case with the result's layout."""
        return replace(self.case, layout=self.result.layout)

    @cached_property
    def yields(self) -> Yields:
        return Yields.of(self.case, self.result)

    @cached_property
    def margins(self) -> list[Margin]:
        return margins(self.case, self.result)

    @property
    def capacity(self) -> float:
        """In W."""
        return installed_power(self.placed)
