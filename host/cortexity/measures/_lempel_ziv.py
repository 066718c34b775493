from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.measures._layout import DOUBLE_ARRAY, INT16, INT16_ARRAY, for_kernels
from cortexity.native import BEST_PATH, THRESHOLDS, TIES, ffi, lib, status_text
from cortexity.reference._arguments import (
    Floats,
    as_floats,
    as_symbols,
    check_choice,
    float_or_array,
)
from cortexity.reference._lempel_ziv import binarise, check_last_phrase


def _phrases(sequence: NDArray[Any]) -> int:
    n = len(sequence)
    if n < 2:
        return n
    if sequence.dtype == np.bool_:
        ranks, alphabet = sequence, 2
    else:
        levels, ranks = np.unique(sequence, return_inverse=True)
        alphabet = max(len(levels), 2)
    phrases = ffi.new("uint32_t *")
    # The word-wise parser is the faster one until its square law catches up.
    if alphabet <= lib.CX_MAX_ALPHABET and n * (alphabet - 1).bit_length() <= lib.CX_MAX_SAMPLES:
        symbols = ffi.from_buffer("uint8_t[]", ranks.astype(np.uint8))
        words = lib.cx_lz_words(n, alphabet)
        space = ffi.new("uint32_t[]", words)
        status = lib.cx_lz_count_symbols(BEST_PATH, symbols, n, alphabet, space, words, phrases)
    else:
        symbols = ffi.from_buffer("uint32_t[]", ranks.astype(np.uint32))
        words = lib.cx_lz_long_words(n)
        status = lib.cx_lz_count_long(symbols, n, ffi.new("uint32_t[]", words), words, phrases)
    if status != lib.CX_OK:
        raise ValueError(f"cannot parse {n} symbols: {status_text(status)}")
    return int(phrases[0])


def _finished_phrases(sequence: NDArray[Any]) -> int:
    """One more symbol, whatever it is, either joins an unfinished last phrase or starts its own."""
    return _phrases(np.append(sequence, sequence[-1:])) - 1 if len(sequence) else 0


def lz_count(
    symbols: str | bytes | ArrayLike, *, last_phrase: bool = True
) -> int | NDArray[np.int64]:
    """The number of LZ76 phrases in a str, bytes, or whole numbers along the last axis.

    The sequence may end in the middle of a phrase. That one counts if `last_phrase` is true.

    >>> lz_count("0010110"), lz_count("0010110", last_phrase=False)  # 0, 01, 011, 0
    (4, 3)
    """
    array = as_symbols(symbols)
    check_last_phrase(array.shape[-1], last_phrase)
    counts = np.empty(array.shape[:-1], np.int64)
    for index in np.ndindex(counts.shape):
        counts[index] = (_phrases if last_phrase else _finished_phrases)(array[index])
    return int(counts) if counts.ndim == 0 else counts


def lempel_ziv(
    x: ArrayLike, *, threshold: str = "median", ties: str = "high", last_phrase: bool = True
) -> float | Floats:
    """Normalised LZ76 complexity along the last axis: near 0 for a regular signal, 1 for noise.

    The signal is split at its "median", "mean" or "midpoint". A sample equal to the threshold goes
    "high" or "low". An unfinished last phrase counts if `last_phrase` is true. A window with a NaN
    or an infinity gives NaN.

    >>> lempel_ziv([3, 1, 4, 1, 5, 9, 2, 6])
    1.5
    """
    windows = for_kernels(x)
    n = windows.shape[-1]
    if windows.dtype != INT16 or last_phrase is not True:
        bits, valid = binarise(as_floats(windows), threshold, ties)
        phrases = lz_count(bits, last_phrase=last_phrase)
        return float_or_array(np.where(valid, phrases * np.log2(n) / n, np.nan))

    check_choice("threshold", threshold, THRESHOLDS)
    check_choice("ties", ties, TIES)
    samples, rule = ffi.from_buffer(INT16_ARRAY, windows), (THRESHOLDS[threshold], TIES[ties])
    if windows.ndim == 1:
        value: float = lib.cx_host_lempel_ziv(BEST_PATH, samples, n, *rule)
        return value
    values = np.empty(windows.shape[:-1])
    results = ffi.from_buffer(DOUBLE_ARRAY, values)
    lib.cx_host_lempel_ziv_rows(BEST_PATH, samples, values.size, n, *rule, results)
    return values
