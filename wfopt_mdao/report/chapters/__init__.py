"""The parts of the report. Each is a function of a `Subject`, which gives HTML."""
