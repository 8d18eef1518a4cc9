"""Legal ground: exact borders, constraint trees, learned boundaries, fields and their combinations."""
