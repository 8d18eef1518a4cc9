"""Layouts on one grid of rows: many grids are screened, and the best are improved by gradients."""
