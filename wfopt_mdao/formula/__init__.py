"""Formulas written once in NumPy's notation, then differentiated exactly and compiled to vector code."""
