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

THRESHOLD_UV = 5.0
MIN_RATE_HZ = 25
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
    if not np.isfinite(window).all():
        return math.nan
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
    """The ratio over one channel's windows in turn.

    A monitor's blanking begins with a jump to the rail, and may carry some noise. So the floor is
    higher in a window with a clipped sample, and after one that was clipped or silent.
    """

    threshold: float
    shortest: int
    block: int
    may_be_blanked: bool = False

    def measure(self, window: Floats, clipped: bool) -> float:
        value = ratio(
            window, self.threshold, self.shortest, self.block, self.may_be_blanked or clipped
        )
        self.may_be_blanked = clipped or math.isnan(value)
        return value

    def skip(self) -> None:
        """For a window without a signal."""
        self.may_be_blanked = True


def suppression(x: ArrayLike, *, rate: float, threshold: float = THRESHOLD_UV) -> float | Floats:
    """The share of a window that stays near zero for half a second or more.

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
        have made it.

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
    values = np.array(
        [ratio(row, threshold, shortest, block, may_be_blanked=False) for row in rows]
    )
    return float_or_array(values.reshape(windows.shape[:-1]))
