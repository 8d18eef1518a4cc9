"""Noise, shadow flicker and site suitability: plain functions of a layout, each with its derivative."""
