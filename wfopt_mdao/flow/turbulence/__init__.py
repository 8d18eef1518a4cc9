"""Models of wake-added turbulence, one to a file."""
