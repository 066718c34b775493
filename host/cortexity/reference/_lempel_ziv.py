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
    check_workers,
    float_or_array,
)
from cortexity.reference._each_window import check_flag


def _median(x: Floats) -> Any:
    """numpy's own takes five times as long for one window."""
    lower, is_even = divmod(x.shape[-1] - 1, 2)
    ordered = np.sort(x)
    return (ordered[..., lower] + ordered[..., lower + 1]) / 2 if is_even else ordered[..., lower]


THRESHOLDS: dict[str, Callable[[Floats], Any]] = {
    "median": _median,
    "mean": lambda x: np.mean(x, axis=-1),
    "midpoint": lambda x: (np.min(x, axis=-1) + np.max(x, axis=-1)) / 2,
}
TIES = {"high": np.greater_equal, "low": np.greater}

_WORD = 5  # bits
_PLACE_VALUES = 2.0 ** np.arange(_WORD)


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


def _bit_phrases(bits: NDArray[np.bool_], last_phrase: bool) -> int:
    """The same, quickly enough to prove a stream. A set of places is the bits of an integer."""
    n = len(bits)
    ones = int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")
    places_of_word = places_of_bit = [ones ^ ((1 << n) - 1), ones]
    for offset in range(1, _WORD):
        shifted = [places >> offset for places in places_of_bit]
        places_of_word = [rest & places for places in shifted for rest in places_of_word]
    bit_at = bits.astype(np.uint8).tobytes()
    word_at = np.correlate(bits, _PLACE_VALUES).astype(np.uint8).tobytes()

    phrases = last = 0
    last_word = n - _WORD
    while last < n:
        copies = (1 << last) - 1  # where each copy of the phrase so far would go on
        while last <= last_word and (longer := copies & places_of_word[word_at[last]]):
            copies = longer << _WORD
            last += _WORD
        while last < n and (longer := copies & places_of_bit[bit_at[last]]):
            copies = longer << 1
            last += 1
        phrases += 1
        last += 1
    return phrases - 1 if last > n and not last_phrase else phrases


def lz_count(
    symbols: str | bytes | ArrayLike, *, last_phrase: bool = True
) -> int | NDArray[np.int64]:
    """The number of LZ76 phrases. An unfinished last one counts if `last_phrase` is true.

    See Also
    --------
    cortexity.lz_count : The fast twin, which describes the parameters and results.
    """
    array = as_symbols(symbols)
    check_last_phrase(array.shape[-1], last_phrase)
    counts = np.empty(array.shape[:-1], np.int64)
    count = _bit_phrases if array.dtype == np.bool_ and array.size else _phrases
    for index in np.ndindex(counts.shape):
        counts[index] = count(array[index], last_phrase)
    return int(counts) if counts.ndim == 0 else counts


def binarise(x: Floats, threshold: str, ties: str) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Each sample's side of its window's threshold, and which windows have a threshold."""
    check_choice("threshold", threshold, THRESHOLDS)
    check_choice("ties", ties, TIES)
    with np.errstate(invalid="ignore", over="ignore"):
        level = np.asarray(THRESHOLDS[threshold](x))
    return TIES[ties](x, level[..., None]), np.isfinite(x).all(axis=-1) & np.isfinite(level)


def lempel_ziv(
    x: ArrayLike,
    *,
    threshold: str = "median",
    ties: str = "high",
    last_phrase: bool = True,
    workers: int = 1,
) -> float | Floats:
    """phrases * log2(n) / n of the signal split at a threshold.

    See Also
    --------
    cortexity.lempel_ziv : The fast twin, which describes the parameters and results.
    """
    check_workers(workers)
    bits, valid = binarise(as_floats(as_windows(x)), threshold, ties)
    n = bits.shape[-1]
    phrases = lz_count(bits, last_phrase=last_phrase)
    return float_or_array(np.where(valid, phrases * np.log2(n) / n, np.nan))
