"""Choices of a device's measures."""

# They need no model, and every board's usual build has them.
ON_EVERY_BOARD = [
    *("lz", "higuchi", "permutation_entropy", "line_length", "variance", "suppression", "depth")
]
