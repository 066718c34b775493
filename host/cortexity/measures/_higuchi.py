import numpy as np
from numpy.typing import ArrayLike

from cortexity.measures._layout import DOUBLE_ARRAY, INT16, INT16_ARRAY, for_kernels
from cortexity.native import BEST_PATH, ffi, lib
from cortexity.reference._arguments import Floats, check_k, float_or_array


def higuchi(x: ArrayLike, *, kmax: int = 8, kmin: int = 1) -> float | Floats:
    """Higuchi's fractal dimension along the last axis: 1 for a smooth curve, 2 for white noise.

    A window needs 2 * kmax samples. One with a NaN or an infinity gives NaN, and so does one that
    repeats exactly at some k, such as a constant.

    >>> round(higuchi(range(100)), 12)
    1.0
    """
    windows = for_kernels(x)
    n = windows.shape[-1]
    check_k(n, kmin, kmax)
    if windows.dtype is INT16 and windows.ndim == 1:
        samples = ffi.from_buffer(INT16_ARRAY, windows)
        value: float = lib.cx_host_higuchi(BEST_PATH, samples, n, kmin, kmax)
        return value

    values = np.empty(windows.shape[:-1])
    results = ffi.from_buffer(DOUBLE_ARRAY, values)
    if windows.dtype == INT16:
        samples = ffi.from_buffer(INT16_ARRAY, windows)
        lib.cx_host_higuchi_rows(BEST_PATH, samples, values.size, n, kmin, kmax, results)
    else:
        samples = ffi.from_buffer(DOUBLE_ARRAY, windows)
        lib.cx_host_higuchi_double_rows(samples, values.size, n, kmin, kmax, results)
    return float_or_array(values)
