"""A site's boundaries that are learned from samples."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.maps.positions import Positions, read_positions
from wfopt_mdao.io.maps.source import SOURCE_KEYS, Source
from wfopt_mdao.io.sections import Section, switch
from wfopt_mdao.io.tables.columns import Column
from wfopt_mdao.io.tables.reader import note_unused

if TYPE_CHECKING:
    from wfopt_mdao.geometry.regions.svdd import Svdd

SAMPLE_KEYS = (*SOURCE_KEYS, "infeasible", "width", "tight")
FEASIBLE = Column("feasible", "feasible isfeasible legal allowed suitable valid")


def is_saved(section: Section) -> bool:
    return section.file("file").suffix.lower() == ".npz"


def read_saved(section: Section) -> "Svdd":
    """A boundary that was learned before, in the case's working system."""
    from wfopt_mdao.geometry.regions.svdd import Svdd
    from wfopt_mdao.io.saved_boundary import load_boundary

    section.allow(("file",))
    if not isinstance(model := load_boundary(section.file("file")), Svdd):
        raise section.error(f"expected a saved Svdd, not a {type(model).__name__}", "file")
    return model


@dataclass(frozen=True)
class Samples:
    section: Section
    given: Positions  # feasible, unless their column says otherwise
    infeasible: Positions | None

    @classmethod
    def read(cls, section: Section, notes: list[str]) -> "Samples":
        source = Source.of(section)
        given, infeasible = read_positions(source, (FEASIBLE,), notes), None
        note_unused(source.path, given.table.unused, notes)
        if "infeasible" in section:
            infeasible = read_positions(Source.of(section, "infeasible"), (), notes)
        return cls(section, given, infeasible)

    def learn(self, frame: Frame, notes: list[str]) -> "Svdd":
        from wfopt_mdao.geometry.regions.svdd import Svdd  # brings SciPy's solvers

        points, feasible = self.given.within(frame, notes), self.given.truths(FEASIBLE)
        good, bad = (points, points[:0]) if feasible is None else (points[feasible], points[~feasible])
        if self.infeasible:
            bad = np.vstack([bad, self.infeasible.within(frame, notes)])
        with self.section.located():
            model = Svdd.fit(good, bad, tight=switch(self.section, "tight"), **self.section.given("width"))
        name = self.given.table.path.name
        wrong = np.sum(model.evaluate(*good.T)[0] > 0), np.sum(model.evaluate(*bad.T)[0] <= 0)
        misjudged = f"; it rejects {wrong[0]} feasible samples and accepts {wrong[1]} infeasible ones"
        notes.append(
            f"{name}: learned a boundary from {len(good)} feasible and {len(bad)} infeasible samples, with a "
            f"width of {model.width:.6g} m{misjudged if any(wrong) else ''}"
        )
        return replace(model, name=f"the boundary learned from {name}")
