from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.measures._per_window import Kernel, out_of_memory, per_window
from cortexity.native import ffi, lib
from cortexity.reference._arguments import Floats, as_symbols
from cortexity.reference._lz78 import code_lengths


def lz78_count(symbols: str | bytes | ArrayLike) -> int | NDArray[np.int64]:
    """Counts LZ78 phrases: each is an earlier one and one more symbol.

    Parameters
    ----------
    symbols : str, bytes or array_like of int
        The sequence, along the last axis.

    Returns
    -------
    int or ndarray
        The number of phrases in each sequence. An unfinished last one counts.

    Examples
    --------
    >>> lz78_count("1011010100010")  # 1, 0, 11, 01, 010, 00, 10
    7
    """
    array = as_symbols(symbols)
    n = array.shape[-1]
    if array.dtype.kind == "f" or (array.size and int(array.max()) - int(array.min()) >= 2**32):
        array = np.unique(array, return_inverse=True)[1].reshape(array.shape)
    # Numbers that lie less than 2^32 apart differ in their low 32 bits.
    codes = ffi.from_buffer("uint32_t[]", array.astype(np.uint32, order="C"))
    counts = np.empty(array.shape[:-1], np.int64)
    if not lib.cx_host_lz78_count(codes, counts.size, n, ffi.from_buffer("int64_t[]", counts)):
        raise out_of_memory(n)
    return int(counts) if counts.ndim == 0 else counts


def _kernel(n: int) -> Kernel:
    return partial(lib.cx_host_lz78, n, *code_lengths(n))


def lz78(x: ArrayLike, *, workers: int = 1) -> float | Floats:
    """LZ78 complexity: 0 for a constant and about 1 for noise, at any length.

    Samples above the median are 1 and the rest 0, as in Gao et al. (2011).

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window, of at least 16 samples.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        One value a window, with no unit. NaN for a window with a NaN or an infinity.

    Examples
    --------
    >>> lz78([5] * 2048), round(lz78(np.random.default_rng(0).normal(size=2048)), 1)
    (0.0, 1.0)
    """
    return per_window(x, workers, _kernel)
