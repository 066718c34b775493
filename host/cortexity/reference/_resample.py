"""The device's resampler twice over: in float64, and bit for bit in integers.

Positions and spacings are in 65536ths of an input sample.
"""

import numpy as np
from numpy.typing import NDArray

from cortexity.reference._arguments import Floats

ONE = 2**16
Integers = NDArray[np.int64]


def nearest(numerator: int, denominator: int) -> int:
    """The quotient, with halves rounded away from zero."""
    rounded = (2 * abs(numerator) + denominator) // (2 * denominator)
    return rounded if numerator >= 0 else -rounded


def _taps(centres: Integers, spacing: int) -> tuple[Integers, NDArray[np.bool_]]:
    """The inputs within two spacings of each centre. Rows are padded by repeating their last."""
    first, last = -((2 * spacing - centres) // ONE), (centres + 2 * spacing) // ONE
    taps = first[:, None] + np.arange(4 * spacing // ONE + 1)
    return np.minimum(taps, last[:, None]), taps <= last[:, None]


def resample(windows: Floats, centres: Integers, spacing: int) -> Floats:
    taps, used = _taps(centres, spacing)
    rest = np.maximum(2 - np.abs(taps * ONE - centres[:, None]) / spacing, 0)
    weights = used * (rest**3 - 4 * np.maximum(rest - 1, 0) ** 3) / 6 * ONE / spacing
    return sum(windows[..., tap] * weight for tap, weight in zip(taps.T, weights.T, strict=True))  # type: ignore[return-value]


def _cube(value: Integers) -> Integers:
    q14 = np.maximum(value, 0) >> 2
    return (q14 * q14 >> 14) * q14 >> 12


def resample_integers(window: Integers, centres: Integers, spacing: int) -> Integers:
    taps, used = _taps(centres, spacing)
    stride = (2 * ONE * ONE + spacing) // (2 * spacing)
    first_distance = (centres - taps[:, 0] * ONE) * stride >> 16
    rest = 2 * ONE - np.abs(first_distance[:, None] - stride * np.arange(taps.shape[1]))
    weights = (_cube(rest) - 4 * _cube(rest - ONE)) * 10923 + 2**19 >> 20
    sums = (used * weights * window[taps]).sum(axis=1)
    return np.asarray(np.clip(sums * stride + 2**27 >> 28, -(2**15), 2**15 - 1))
