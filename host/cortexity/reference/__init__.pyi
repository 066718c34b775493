from ._higuchi import higuchi as higuchi
from ._lempel_ziv import lempel_ziv as lempel_ziv, lz_count as lz_count
