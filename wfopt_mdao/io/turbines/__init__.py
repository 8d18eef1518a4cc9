"""The case file's `turbine` and `turbines`, and the formats that they may name."""
