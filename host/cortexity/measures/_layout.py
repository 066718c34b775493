"""Puts windows into the form that a kernel reads, without changing a value."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.native import ffi, lib
from cortexity.reference._arguments import MIN_SAMPLES, as_floats, as_windows

INT16 = np.dtype(np.int16)
INT16_ARRAY = ffi.typeof("int16_t[]")
DOUBLE_ARRAY = ffi.typeof("double[]")
MAX_SAMPLES: int = lib.CX_MAX_SAMPLES


def _fits_int16(array: NDArray[Any]) -> bool:
    if np.can_cast(array.dtype, INT16):
        return True
    if array.dtype.kind == "f" or array.size == 0:
        return False
    return int(array.min()) >= -(2**15) and int(array.max()) < 2**15


def for_kernels(x: ArrayLike) -> NDArray[Any]:
    """Contiguous int16 if these are integers that the integer kernels take, or else float64."""
    if type(x) is np.ndarray and x.dtype is INT16 and x.ndim:
        flags = x.flags
        if flags.c_contiguous and flags.aligned and MIN_SAMPLES <= x.shape[-1] <= MAX_SAMPLES:
            return x
    array = as_windows(x)
    if array.shape[-1] <= MAX_SAMPLES and _fits_int16(array):
        return np.require(array, INT16, ["C", "A"])
    return as_floats(array)
