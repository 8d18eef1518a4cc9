"""What several components have in common: mix-ins, inputs and units."""
