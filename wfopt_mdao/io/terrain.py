"""The case file's `terrain` section."""

from wfopt_mdao.io.sections import Section
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain


def read_terrain(top: Section, site: Site | None, notes: list[str]) -> tuple[Terrain | None, Site | None]:
    """The terrain, and the site less the ground that its limits rule out."""
    return None, site
