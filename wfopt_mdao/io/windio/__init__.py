"""windIO's plant files: `system` reads them, and `write` writes them."""
