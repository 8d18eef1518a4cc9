"""Plots of cases and results, and the HTML report that is made of them."""
