"""Wake models, and the downwind sweep with its tangent and adjoint."""
