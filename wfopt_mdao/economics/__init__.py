"""Cables, foundations and cost: plain functions on arrays, each with its derivative."""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__, {"appraisal": "appraise", "cables": "network_faults route", "cost": "CostModel"}
)
