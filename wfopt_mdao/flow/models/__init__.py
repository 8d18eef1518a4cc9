"""Wake models, one to a file."""
