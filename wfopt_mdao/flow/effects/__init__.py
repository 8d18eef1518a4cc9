"""The physics that goes with any wake model: merging, averaging over a rotor, steering and blockage."""
