"""The burst-suppression ratio, which tells suppression from an amplifier that has gone silent."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cortexity.reference._arguments import (
    Floats,
    as_floats,
    as_windows,
    check_positive,
    float_or_array,
)
from cortexity.reference._interference import has_beats, has_tone
from cortexity.reference._lulls import has_bursts, lulls
from cortexity.reference._resample import ONE, Integers

THRESHOLD_UV = 5.0
MIN_RATE_HZ = 25
LIMIT = 64
_MOST_STEPS = 2**15 - 1
_FLOOR_PERCENT = 4
_BLANKED_FLOOR_PERCENT = 12


def run_lengths(rate: float) -> tuple[int, int]:
    """The samples of the shortest run that counts, and of the blocks that show it to be alive."""
    check_positive("rate", rate)
    if rate < MIN_RATE_HZ:
        raise ValueError(f"the rate is {rate:g} Hz, but suppression needs at least {MIN_RATE_HZ}")
    return math.ceil(rate * 0.5), round(rate * 0.04)


def ratio(
    window: Floats, threshold: float, shortest: int, block: int, may_be_blanked: bool
) -> float:
    floor = _BLANKED_FLOOR_PERCENT if may_be_blanked else _FLOOR_PERCENT
    runs = np.flatnonzero(np.diff(np.abs(window) <= threshold, prepend=False, append=False))
    starts, ends = runs[::2], runs[1::2]
    long_enough = ends - starts >= shortest
    suppressed = 0
    for start, end in zip(starts[long_enough], ends[long_enough], strict=True):
        whole = window[start : end - (end - start) % block]
        moves = np.abs(np.diff(whole.reshape(-1, block).sum(axis=1)))
        if 100 * moves.sum() >= floor * threshold * block * len(moves):
            suppressed += int(end - start)
        elif end - start >= 2 * shortest:
            return math.nan
    return suppressed / len(window)


@dataclass
class Suppression:
    """The ratio over one channel's windows in turn, which are whole numbers.

    A monitor's blanking begins with a jump to the rail, and may carry some noise. So the floor is
    higher in a window with a clipped sample, and after one that was clipped or silent.
    """

    limit: int
    shortest: int
    block: int
    with_lulls: bool = True  # which the first release did not count
    may_be_blanked: bool = False
    among_bursts: bool = False

    def measure(self, window: Integers, clipped: bool) -> float:
        may_be_blanked, self.may_be_blanked = self.may_be_blanked or clipped, clipped
        value = ratio(window.astype(float), self.limit, self.shortest, self.block, may_be_blanked)
        if self.with_lulls and not math.isnan(value):
            value = self._with_lulls(window, value, may_be_blanked)
        if math.isnan(value):
            self.skip()
        elif self.with_lulls and _in_steps(value) < ONE // 2:
            rate = 2 * self.shortest
            return math.nan if has_beats(window, rate) or has_tone(window, rate) else value
        return value

    def _with_lulls(self, window: Integers, plain: float, may_be_blanked: bool) -> float:
        floor = _BLANKED_FLOOR_PERCENT if may_be_blanked else _FLOOR_PERCENT
        among_bursts = not may_be_blanked and (
            self.among_bursts or has_bursts(window, self.limit, self.block)
        )
        samples = lulls(window, self.limit, self.shortest, self.block, floor, among_bursts)
        if samples is None:
            return math.nan
        value = max(plain, samples / len(window))
        self.among_bursts = among_bursts and _in_steps(value) >= ONE // 2
        return value

    def skip(self) -> None:
        """For a window without a signal."""
        self.may_be_blanked, self.among_bursts = True, False


def _in_steps(share: float) -> int:
    return math.floor(share * ONE + 0.5)


def whole_numbers(window: Floats, threshold: float) -> Integers:
    """In steps of which the threshold is LIMIT, and so rounded that no sample crosses it."""
    steps = np.ceil(np.minimum(np.abs(window) / threshold, _MOST_STEPS / LIMIT) * LIMIT)
    return np.asarray(np.copysign(steps, window), np.int64)


def suppression(x: ArrayLike, *, rate: float, threshold: float = THRESHOLD_UV) -> float | Floats:
    """The share of a window that stays near zero for half a second or more.

    Slow drift, an amplifier's noise and a small heartbeat do not count against it.

    Parameters
    ----------
    x : array_like
        Windows along the last axis, which must have passed a high-pass filter.
    rate : float
        The sample rate, in Hz.
    threshold : float
        How near, in the signal's unit. The default is for µV.

    Returns
    -------
    float or ndarray
        From 0 to 1. NaN if the window has a NaN, or a second so still that no electrode on skin can
        have made it, or hum or beats that may be hiding suppression.

    Examples
    --------
    >>> time = np.arange(1000) / 250
    >>> wave = np.sin(2 * np.pi * 10 * time)
    >>> round(suppression(np.where(time < 1, 80, 2) * wave, rate=250), 2)
    0.75
    """
    windows = as_floats(as_windows(x))
    check_positive("threshold", threshold)
    shortest, block = run_lengths(rate)
    rows = windows.reshape(-1, windows.shape[-1])
    values = np.full(len(rows), math.nan)
    for number in np.flatnonzero(np.isfinite(rows).all(axis=1)):
        whole = whole_numbers(rows[number], threshold)
        values[number] = Suppression(LIMIT, shortest, block).measure(whole, clipped=False)
    return float_or_array(values.reshape(windows.shape[:-1]))
