"""The definitions, in plain numpy. Slow, readable, and independent of the C code."""

from cortexity.reference._higuchi import higuchi
from cortexity.reference._lempel_ziv import lempel_ziv, lz_count

__all__ = ["higuchi", "lempel_ziv", "lz_count"]
