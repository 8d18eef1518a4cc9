"""The case file's `terrain`, and the formats that it may name."""
