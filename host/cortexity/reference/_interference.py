"""Interference that would pass for brain activity, in whole numbers as on a device."""

import numpy as np

from cortexity.reference._integer_spectrum import powers, unscaled
from cortexity.reference._resample import Integers, nearest

_CREST = 6
_SEGMENTS = 4
_PROMINENCE = 16
_RATES_HZ = range(100, 1024)
_BACKGROUND_HZ, _LOWEST_HZ, _HIGHEST_HZ = 20, 25, 65


def has_beats(x: Integers, rate: int) -> bool:
    """Whether every 2 s has a sharp spike."""
    lag = rate // 64 + 1
    steps, piece = np.abs(x[lag:] - x[:-lag]), 2 * rate - 2 * lag
    pieces = steps[: len(steps) // piece * piece].reshape(-1, piece)
    return len(pieces) > 1 and bool((pieces.max(1) * piece // _CREST > pieces.sum(1)).all())


def has_tone(x: Integers, rate: int) -> bool:
    """Whether a line stands out in the spectrum, and has much of the fast activity's power."""
    size = 1 << rate.bit_length()
    if rate not in _RATES_HZ or len(x) < size:
        return False
    segments = x[-min(len(x) // size, _SEGMENTS) * size :].reshape(-1, size)
    spectrum = unscaled(*powers(segments, size)).sum(axis=0)
    first, lowest, highest = (
        nearest(min(hertz, rate // 2) * size, rate)
        for hertz in (_BACKGROUND_HZ, _LOWEST_HZ, _HIGHEST_HZ)
    )
    threes, bins = np.convolve(spectrum, [1, 1, 1], "same"), np.arange(lowest, highest + 1)
    stands_out = threes[bins] * len(segments) > _PROMINENCE * (threes[bins - 4] + threes[bins + 4])
    return bool((stands_out & (4 * threes[bins] > spectrum[first : highest + 1].sum())).any())
