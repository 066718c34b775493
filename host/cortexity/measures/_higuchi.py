from collections.abc import Callable

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from cortexity.measures._layout import DOUBLE_ARRAY, INT16, INT16_ARRAY, MAX_SAMPLES, for_kernels
from cortexity.native import BEST_PATH, ffi, lib
from cortexity.reference._arguments import Floats, check_k, float_or_array

_one_window: Callable[[int, bytes, int, int, int], float] = lib.cx_host_higuchi


def higuchi(x: ArrayLike, *, kmax: int = 8, kmin: int = 1) -> float | Floats:
    """Higuchi's fractal dimension along the last axis: 1 for a smooth curve, 2 for white noise.

    A window needs 2 * kmax samples. One with a NaN or an infinity gives NaN, and so does one that
    repeats exactly at some k, such as a constant.

    >>> round(higuchi(range(100)), 12)
    1.0
    """
    # One window takes about a microsecond, so the commonest case goes round all that it can.
    # Copying it to bytes costs less than asking about its layout.
    if type(x) is ndarray and x.dtype is INT16 and x.ndim == 1 and 1 < (n := len(x)) <= MAX_SAMPLES:
        check_k(n, kmin, kmax)
        return _one_window(BEST_PATH, x.tobytes(), n, kmin, kmax)

    windows = for_kernels(x)
    n = windows.shape[-1]
    check_k(n, kmin, kmax)
    values = np.empty(windows.shape[:-1])
    results = ffi.from_buffer(DOUBLE_ARRAY, values)
    if windows.dtype == INT16:
        samples = ffi.from_buffer(INT16_ARRAY, windows)
        lib.cx_host_higuchi_rows(BEST_PATH, samples, values.size, n, kmin, kmax, results)
    else:
        samples = ffi.from_buffer(DOUBLE_ARRAY, windows)
        lib.cx_host_higuchi_double_rows(samples, values.size, n, kmin, kmax, results)
    return float_or_array(values)
