"""Interference that would pass for brain activity, in whole numbers as on a device."""

import numpy as np

from cortexity.reference._integer_spectrum import powers, unscaled
from cortexity.reference._resample import Integers, nearest

_CREST = 6
_SPIKE = 12
_EDGE = 3
_SEGMENTS = 4
_PROMINENCE = 16
_RATES_HZ = range(100, 1024)
_BACKGROUND_HZ, _LOWEST_HZ, _HIGHEST_HZ = 20, 25, 65


def _lag_at(rate: int) -> int:
    return rate // 64 + 1


def has_spike(x: Integers, rate: int) -> bool:
    """Whether one step is far larger than most."""
    lag = _lag_at(rate)
    steps = np.abs(x[lag:] - x[:-lag])
    return bool(2 * np.count_nonzero(_SPIKE * steps < steps.max()) > len(steps))


def has_square_wave(x: Integers, rate: int) -> bool:
    """Whether the steepest rise and the steepest fall both join two level stretches."""
    lag = _lag_at(rate)
    steps = x[3 * lag : -2 * lag] - x[2 * lag : -3 * lag]

    def is_edge(sizes: Integers) -> bool:
        around = x[sizes.argmax() :][: 5 * lag + 1]
        before, after = around[: 2 * lag + 1], around[3 * lag :]
        return bool(sizes.max() > _EDGE * max(np.ptp(before), np.ptp(after)))

    return is_edge(steps) and is_edge(-steps)


def has_beats(x: Integers, rate: int) -> bool:
    """Whether every 2 s has a sharp spike."""
    lag = _lag_at(rate)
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
