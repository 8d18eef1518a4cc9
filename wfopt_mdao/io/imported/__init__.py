"""Cases that start from another tool's plant, which `io.windio` or `io.imported.task37` reads."""
