"""Cases that start from another tool's plant, which `io.windio` or `io.task37` reads."""
