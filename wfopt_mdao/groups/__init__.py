"""Components wired into models."""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__, {"cost": "CostGroup", "farm": "FarmGroup", "topology": "TopologyGroup"}
)
