"""From a design to the nearest legal optimum."""
