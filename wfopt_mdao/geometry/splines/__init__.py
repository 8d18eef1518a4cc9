"""Smooth signed distances, as B-splines that are fitted to a site or a shape (Dunn 2023, ch. 3)."""
