"""Signed distances, spacing and their aggregates, each with its derivative."""
