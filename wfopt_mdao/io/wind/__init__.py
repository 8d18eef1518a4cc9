"""The case file's `wind`, and the formats that it may name."""
