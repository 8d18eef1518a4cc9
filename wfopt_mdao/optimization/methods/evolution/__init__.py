"""GA, PSO and DE from pymoo, with the handling of constraints in Cirillo's thesis (TU Delft, 2018)."""
