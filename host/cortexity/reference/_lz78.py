"""Ziv and Lempel's dictionary parse (1978), applied to EEG as by Gao et al. (2011)."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cortexity.reference._arguments import Floats, as_symbols, as_windows
from cortexity.reference._each_window import each_window

MIN_SAMPLES = 16  # with fewer, noise has hardly more phrases than a constant
_LONGEST_PHRASE = 48  # that a coin has any chance of, in the longest window


def _phrases(sequence: NDArray[Any]) -> int:
    known: set[tuple[Any, ...]] = set()
    phrase: tuple[Any, ...] = ()
    for symbol in sequence.tolist():
        phrase += (symbol,)
        if phrase not in known:
            known.add(phrase)
            phrase = ()
    return len(known) + bool(phrase)


def lz78_count(symbols: str | bytes | ArrayLike) -> int | NDArray[np.int64]:
    """The number of LZ78 phrases. An unfinished last phrase counts.

    See Also
    --------
    cortexity.lz78_count : The fast twin, which describes the parameters and results.
    """
    array = as_symbols(symbols)
    counts = np.empty(array.shape[:-1], np.int64)
    for index in np.ndindex(counts.shape):
        counts[index] = _phrases(array[index])
    return int(counts) if counts.ndim == 0 else counts


def constant_phrases(n: int) -> int:
    """A constant's phrases are 1, 2, 3 and so on symbols long."""
    return (math.isqrt(8 * n - 7) + 1) // 2


def coin_phrases(n: int) -> float:
    """The mean number of phrases in n tosses of a fair coin.

    Of any one endless sequence, the dictionary knows a beginning, and a phrase that started there
    would be d long: one more than what is known. Each new phrase makes that d + 1 with chance 2^-d.
    This chain gives the mean length of every phrase, and those are added up until they reach n.
    """
    lengths = np.arange(1, _LONGEST_PHRASE + 1)
    step = np.diag(1 - 0.5**lengths) + np.diag(0.5 ** lengths[:-1], 1)
    # The chain over 1, 2, 4 and so on phrases, and the symbols that they use from each d.
    leaps = [(1, step, lengths.astype(np.float64))]
    while leaps[-1][0] < n:
        phrases, step, symbols = leaps[-1]
        leaps.append((2 * phrases, step @ step, symbols + step @ symbols))

    # The two halves allow for whole symbols, and for the unfinished phrase counting as a whole one.
    count, left, chances = 0.5, n - 0.5, np.eye(_LONGEST_PHRASE)[0]
    for phrases, step, symbols in reversed(leaps):
        if (used := chances @ symbols) <= left:
            count, left, chances = count + phrases, left - used, chances @ step
    return float(count + left / (chances @ lengths))


def _bits(phrases: float) -> float:
    return phrases * (math.log2(phrases) + 1)


@functools.lru_cache(maxsize=256)
def code_lengths(n: int) -> tuple[float, float]:
    """The bits in the code of n samples of a constant, and of a fair coin."""
    if n < MIN_SAMPLES:
        raise ValueError(f"a window has {n} samples, but lz78 needs at least {MIN_SAMPLES}")
    return _bits(constant_phrases(n)), _bits(coin_phrases(n))


def lz78(x: ArrayLike, *, workers: int = 1) -> float | Floats:
    """The code length of the signal split at its median, from 0 for a constant to 1 for a coin.

    See Also
    --------
    cortexity.lz78 : The fast twin, which describes the parameters and results.
    """
    windows = as_windows(x)
    constant, coin = code_lengths(windows.shape[-1])

    def complexity(window: Floats) -> float:
        # No sample lies between the middle two, so the lower one splits them as their mean does.
        above = window > np.sort(window)[(len(window) - 1) // 2]
        return (_bits(_phrases(above)) - constant) / (coin - constant)

    return each_window(complexity, windows, workers)
