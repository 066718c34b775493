from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.measures._per_window import (
    INT16,
    MAX_INT16_SAMPLES,
    Kernel,
    out_of_memory,
    per_window,
)
from cortexity.measures._threads import over_rows
from cortexity.native import BEST_PATH, THRESHOLDS, TIES, ffi, lib
from cortexity.reference._arguments import (
    MIN_SAMPLES,
    Floats,
    as_floats,
    as_symbols,
    as_windows,
    check_choice,
    check_workers,
    float_or_array,
)
from cortexity.reference._lempel_ziv import binarise, check_last_phrase

_SYMBOLS_AT_ONCE = 2**18  # bounds the copies, and lets Ctrl-C be heard
_SMALL_ALPHABET = 256
_CODE = np.dtype(np.uint32)
_new_count = partial(ffi.new, ffi.typeof("int64_t *"))
_symbols = partial(ffi.from_buffer, ffi.typeof("uint32_t[]"))
_counts = partial(ffi.from_buffer, ffi.typeof("int64_t[]"))


def _count(symbols: NDArray[Any], last_phrase: bool, counts: Any) -> None:
    """Takes one sequence or rows of them, and a pointer to as many counts."""
    n, dtype = symbols.shape[-1], symbols.dtype
    if dtype.char in "?B":
        lowest, span = 0, _SMALL_ALPHABET - 1
    else:
        lowest = int(symbols.min())
        span = int(symbols.max()) - lowest
        if dtype.kind == "f" or span > max(n, _SMALL_ALPHABET):
            rows = symbols.reshape(-1, n)
            symbols = np.array([np.unique(row, return_inverse=True)[1] for row in rows])
            lowest, span = 0, n
    codes = _symbols(symbols.astype(_CODE, "C"))
    if not lib.cx_host_lz_count(
        n, lowest % 2**32, span, bool(last_phrase), BEST_PATH, codes, symbols.size // n, counts
    ):
        raise out_of_memory(n)


def lz_count(
    symbols: str | bytes | ArrayLike, *, last_phrase: bool = True
) -> int | NDArray[np.int64]:
    """Counts LZ76 phrases: each is the shortest string that cannot be copied from before.

    Parameters
    ----------
    symbols : str, bytes or array_like of int
        The sequence, along the last axis.
    last_phrase : bool
        Whether an unfinished last phrase counts.

    Returns
    -------
    int or ndarray
        The number of phrases in each sequence.

    Examples
    --------
    >>> lz_count("0010110"), lz_count("0010110", last_phrase=False)  # 0, 01, 011, 0
    (4, 3)
    """
    array = as_symbols(symbols)
    n = array.shape[-1]
    check_last_phrase(n, last_phrase)
    if array.ndim == 1 and n:
        count = _new_count()
        _count(array, last_phrase, count)
        return int(count[0])
    counts = np.zeros(array.shape[:-1], np.int64)
    if array.size:
        rows, results, step = array.reshape(-1, n), counts.reshape(-1), _SYMBOLS_AT_ONCE // n + 1
        for first in range(0, len(rows), step):
            _count(rows[first : first + step], last_phrase, _counts(results[first:]))
    return int(counts) if counts.ndim == 0 else counts


def _kernel(
    n: int, threshold: str, ties: str, last_phrase: bool, function: Any = lib.cx_host_lempel_ziv
) -> Kernel:
    check_choice("threshold", threshold, THRESHOLDS)
    check_choice("ties", ties, TIES)
    check_last_phrase(n, last_phrase)
    return partial(function, n, THRESHOLDS[threshold], TIES[ties], bool(last_phrase), BEST_PATH)


_int16_kernel = partial(_kernel, function=lib.cx_host_lempel_ziv_int16)


def _needs_numpy(dtype: np.dtype[Any], n: int, threshold: str) -> bool:
    """The last bit of a mean of floats depends on the order of the sum, so numpy takes it."""
    is_mean = isinstance(threshold, str) and threshold == "mean"
    return n > MAX_INT16_SAMPLES or (is_mean and dtype is not INT16)


@lru_cache(maxsize=256, typed=True)
def _one_window(
    dtype: np.dtype[Any], n: int, threshold: str, ties: str, last_phrase: bool, workers: int
) -> Callable[[bytes], float] | None:
    """The short way for a window that needs no conversion, with its options checked only once."""
    if dtype not in (INT16, np.float64) or n < MIN_SAMPLES or _needs_numpy(dtype, n, threshold):
        return None
    check_workers(workers)
    kernel: Any = _kernel(n, threshold, ties, last_phrase, lib.cx_host_lempel_ziv_one)
    return partial(kernel, dtype == INT16)


def _split_in_numpy(
    threshold: str, ties: str, last_phrase: bool, rows: NDArray[Any], values: Floats
) -> None:
    n = rows.shape[-1]
    bits, valid = binarise(as_floats(rows), threshold, ties)
    values[:] = np.where(valid, lz_count(bits, last_phrase=last_phrase) * np.log2(n) / n, np.nan)


def lempel_ziv(
    x: ArrayLike,
    *,
    threshold: str = "median",
    ties: str = "high",
    last_phrase: bool = True,
    workers: int = 1,
) -> float | Floats:
    """Normalised LZ76 complexity: near 0 for a regular signal, and 1 for noise.

    Parameters
    ----------
    x : array_like
        The signal. Each row along the last axis is one window.
    threshold : {"median", "mean", "midpoint"}
        Where each window is split into ones and zeros.
    ties : {"high", "low"}
        The side to which a sample goes that equals the threshold.
    last_phrase : bool
        Whether an unfinished last phrase counts.
    workers : int
        How many threads share the windows; -1 uses every core.

    Returns
    -------
    float or ndarray
        One value a window, with no unit. NaN for a window with a NaN or an infinity.

    Examples
    --------
    >>> lempel_ziv([3, 1, 4, 1, 5, 9, 2, 6])
    1.5
    """
    if type(x) is np.ndarray and x.ndim == 1:
        try:
            one_window = _one_window(x.dtype, len(x), threshold, ties, last_phrase, workers)
        except TypeError:  # an option has no hash
            one_window = None
        if one_window and not (value := one_window(x.tobytes())) < 0:
            return value

    windows = x if type(x) is np.ndarray and x.ndim == 1 else as_windows(x)
    if _needs_numpy(windows.dtype, windows.shape[-1], threshold):
        kernel = partial(_split_in_numpy, threshold, ties, last_phrase)
        return float_or_array(over_rows(kernel, as_windows(windows), workers))
    return per_window(
        windows, workers, _kernel, threshold, ties, last_phrase, bind_int16=_int16_kernel
    )
