"""OpenMDAO drivers for SLSQP, IPOPT, SNOPT and MMA, behind one set of options."""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "choice": "make_driver",
        "ipopt": "IpoptDriver",
        "layout.driver": "LayoutDriver",
        "mma": "MmaDriver",
        "pyoptsparse": "SparseDriver",
        "slsqp": "SlsqpDriver",
    },
)
