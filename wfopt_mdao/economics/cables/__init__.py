"""The collection grid: `route` finds a `Network`, which has a length, a cost, a loss and their gradients."""

from wfopt_mdao.economics.cables.checks import check_positions, network_faults
from wfopt_mdao.economics.cables.network import Network, loss_factor
from wfopt_mdao.economics.cables.routing import EFFORTS, route

__all__ = ["EFFORTS", "Network", "check_positions", "loss_factor", "network_faults", "route"]
