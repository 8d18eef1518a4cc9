"""Wake models, and the downwind sweep with its tangent and adjoint."""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "breakdown": "energy_breakdown",
        "candidates.model": "CandidateFlow",
        "farm": "FarmFlow",
        "field": "flow_at",
        "wake_model": "GaussianWake TopHatWake WakeModel momentum_deficit",
    },
)
