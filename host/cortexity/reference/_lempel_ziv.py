"""Lempel and Ziv (1976), applied to EEG as by Shaw et al. (1999)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.reference._arguments import (
    MAX_SAMPLES,
    Floats,
    as_floats,
    as_symbols,
    as_windows,
    check_choice,
    float_or_array,
)
from cortexity.reference._each_window import check_flag

THRESHOLDS: dict[str, Callable[[Floats], Any]] = {
    "median": lambda x: np.median(x, axis=-1),
    "mean": lambda x: np.mean(x, axis=-1),
    "midpoint": lambda x: (np.min(x, axis=-1) + np.max(x, axis=-1)) / 2,
}
TIES = {"high": np.greater_equal, "low": np.greater}


def check_last_phrase(symbols: int, last_phrase: bool) -> None:
    check_flag("last_phrase", last_phrase)
    if not last_phrase and symbols == MAX_SAMPLES:  # the fast count appends a symbol
        raise ValueError(
            f"got {symbols} symbols, but last_phrase=False takes at most {symbols - 1}"
        )


def _phrases(sequence: NDArray[Any], last_phrase: bool) -> int:
    text = "".join(map(chr, np.unique(sequence, return_inverse=True)[1].tolist()))
    phrases = start = 0
    while start < len(text):
        # A phrase grows for as long as it can be copied from before its own last symbol.
        end, source = start + 1, 0
        while end <= len(text) and (source := text.find(text[start:end], source, end - 1)) >= 0:
            end += 1
        phrases += end <= len(text) or bool(last_phrase)
        start = end
    return phrases


def lz_count(
    symbols: str | bytes | ArrayLike, *, last_phrase: bool = True
) -> int | NDArray[np.int64]:
    """The number of LZ76 phrases. An unfinished last one counts if `last_phrase` is true."""
    array = as_symbols(symbols)
    check_last_phrase(array.shape[-1], last_phrase)
    counts = np.empty(array.shape[:-1], np.int64)
    for index in np.ndindex(counts.shape):
        counts[index] = _phrases(array[index], last_phrase)
    return int(counts) if counts.ndim == 0 else counts


def binarise(x: Floats, threshold: str, ties: str) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Each sample's side of its window's threshold, and which windows have a threshold."""
    check_choice("threshold", threshold, THRESHOLDS)
    check_choice("ties", ties, TIES)
    with np.errstate(invalid="ignore", over="ignore"):
        level = np.asarray(THRESHOLDS[threshold](x))
    return TIES[ties](x, level[..., None]), np.isfinite(x).all(axis=-1) & np.isfinite(level)


def lempel_ziv(
    x: ArrayLike, *, threshold: str = "median", ties: str = "high", last_phrase: bool = True
) -> float | Floats:
    """phrases * log2(n) / n of the signal split at a threshold."""
    bits, valid = binarise(as_floats(as_windows(x)), threshold, ties)
    n = bits.shape[-1]
    phrases = lz_count(bits, last_phrase=last_phrase)
    return float_or_array(np.where(valid, phrases * np.log2(n) / n, np.nan))
