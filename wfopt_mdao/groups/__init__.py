"""Components wired into models."""
