"""Files to plant objects, and results to files."""
