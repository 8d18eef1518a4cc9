"""What a study is about: turbine, wind, site and case. Frozen, and validated when made."""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "cables": "Collection",
        "economics": "Economics",
        "evolution": "EvolutionSettings",
        "regular": "RegularSettings",
        "settings": "OptimizeSettings SearchBudget Stage",
        "site": "Disc",
        "terrain": "TerrainLimits",
        "topology": "TopologySettings",
    },
)
