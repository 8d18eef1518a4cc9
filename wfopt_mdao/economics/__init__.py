"""Cables, foundations and cost: plain functions on arrays, each with its derivative."""
