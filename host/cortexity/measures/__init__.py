"""The measures at the speed of the C kernels. `cortexity.reference` defines them."""

from cortexity.measures._higuchi import higuchi
from cortexity.measures._lempel_ziv import lempel_ziv, lz_count

__all__ = ["higuchi", "lempel_ziv", "lz_count"]
