"""How many turbines, and on which of a set of candidate points."""
