"""Runs a kernel of cx_host_entropy.h over windows of any real type and layout."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.measures._layout import DOUBLE_ARRAY
from cortexity.measures._threads import over_rows
from cortexity.native import ffi
from cortexity.reference._arguments import (
    MAX_SAMPLES,
    MIN_SAMPLES,
    Floats,
    as_windows,
    check_workers,
)

_FLOAT64 = np.dtype(np.float64)
_DOUBLE_POINTER = ffi.typeof("double *")
_SAMPLES_AT_ONCE = 2**16  # their float64 copy stays in the cache, and Ctrl-C is heard in between

Kernel = Callable[..., bool]


def out_of_memory(samples: int) -> MemoryError:
    return MemoryError(f"out of memory for a window of {samples} samples; use shorter windows")


def checked(x: ArrayLike) -> NDArray[Any]:
    """`as_windows`, in less time for one window in a plain array."""
    if type(x) is np.ndarray and x.ndim == 1 and x.dtype.kind in "if":
        return x if MIN_SAMPLES <= len(x) <= MAX_SAMPLES else as_windows(x)
    return as_windows(x)


def _doubles(array: NDArray[Any]) -> Any:
    if array.dtype is not _FLOAT64 or not ((flags := array.flags).c_contiguous and flags.aligned):
        array = array.astype(_FLOAT64, "C")
    return ffi.from_buffer(DOUBLE_ARRAY, array)


def fill(kernel: Kernel, rows: NDArray[Any], options: tuple[Any, ...], values: Floats) -> None:
    n = rows.shape[-1]
    step = max(_SAMPLES_AT_ONCE // n, 1)
    for first in range(0, len(rows), step):
        part, results = rows[first : first + step], ffi.from_buffer(DOUBLE_ARRAY, values[first:])
        if not kernel(_doubles(part), len(part), n, *options, results):
            raise out_of_memory(n)


def per_window(
    kernel: Kernel, windows: NDArray[Any], options: tuple[Any, ...], workers: int
) -> float | Floats:
    if windows.ndim > 1:
        return over_rows(lambda rows, values: fill(kernel, rows, options, values), windows, workers)
    check_workers(workers)
    result = ffi.new(_DOUBLE_POINTER)
    if not kernel(_doubles(windows), 1, len(windows), *options, result):
        raise out_of_memory(len(windows))
    value: float = result[0]
    return value
