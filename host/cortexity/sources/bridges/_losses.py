"""Counts the samples that a source lost, from its packet counter and its time stamps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

_HISTORY_S = 20.0
_LEARNING_S = 5.0  # before this, too little is known of the jitter
_HOLD_S = 0.5
_MOST_DOUBT_S = 0.25
_LONGEST_BURST_S = 10.0
_SMOOTH = 0.25  # of a sample: stamps that are never earlier than this come from a sample clock
_CLOCK_CHANGE_S = (-1.0, 3600.0)


class Counter(NamedTuple):
    """It goes up by `step` for each packet of so many `samples`, and wraps at `modulus`."""

    modulus: int
    step: int = 1
    samples: int = 1

    @property
    def period(self) -> int:
        """A loss of this many samples leaves no trace in it."""
        return self.modulus // self.step * self.samples


class Arrived(NamedTuple):
    """`values` is channels × samples. `lost` says how many samples are missing before each."""

    values: Floats
    lost: Integers


def _jitter(excess: Floats) -> float:
    """The most that the stamps catch up at a stretch. A loss only makes them later."""
    falling = excess < -_SMOOTH
    stretches = np.cumsum(~falling)[falling]
    return float(np.bincount(stretches, -excess[falling]).max(initial=0))


class LossCounter:
    """A jump of the stamps is a loss if it lasts, and a delay if later samples make up for it.

    Samples behind a jump are held back until that is known.
    """

    def __init__(self, channels: int, rate: float, counter: Counter | None = None) -> None:
        self._rate = rate
        self._counter = counter
        self._unit = counter.period if counter else 1
        self._last_stamp: float | None = None
        self._last_number: int | None = None
        self._held = Arrived(np.empty((channels, 0)), np.empty(0, np.int64))
        # By how many samples each stamp is later than the one before and the counter explain.
        self._excess: Floats = np.empty(0)
        self._history: Floats = np.empty(0)

    def add(self, values: Floats, stamps: Floats, numbers: Floats | None = None) -> Arrived:
        """Returns the samples whose place is now known."""
        lost = np.zeros(len(stamps), np.int64)
        if self._counter and numbers is not None and len(stamps):
            lost, fresh = self._count(self._counter, numbers.astype(np.int64))
            values, stamps, lost = values[:, fresh], stamps[fresh], lost[fresh]
        if len(stamps):
            before = stamps[0] - 1 / self._rate if self._last_stamp is None else self._last_stamp
            self._last_stamp = stamps[-1]
            apart_s = np.diff(stamps, prepend=before)
            timed = (apart_s > _CLOCK_CHANGE_S[0]) & (apart_s < _CLOCK_CHANGE_S[1])
            lost[self._breaks(lost, apart_s, timed)] = 1  # of unknown length; no window may span it
            excess = np.where(timed, apart_s * self._rate - 1 - lost, 0.0)
            self._excess = np.append(self._excess, excess)
            self._held = Arrived(
                np.hstack([self._held.values, values]), np.append(self._held.lost, lost)
            )
        return self._release(self._settle(final=False))

    def flush(self) -> Arrived:
        """What is still held, judged by what has come."""
        return self._release(self._settle(final=True))

    def _count(self, counter: Counter, numbers: Integers) -> tuple[Integers, Mask]:
        before = numbers[0] - counter.step if self._last_number is None else self._last_number
        self._last_number = numbers[-1]
        packets = np.diff(numbers, prepend=before) % counter.modulus // counter.step
        # A number that comes again is a repeat, or half stale where a Daisy lost its other half.
        fresh = (packets > 0) | (counter.samples > 1)
        return np.maximum(packets - 1, 0) * counter.samples, fresh

    def _breaks(self, lost: Integers, apart_s: Floats, timed: Mask) -> Mask:
        """Where the clock was changed, or the counter went back or began again."""
        if not self._counter:
            return ~timed
        # A packet's stamps may be spread over the time since the one before.
        longest_s = apart_s.clip(0) * self._counter.samples + _LONGEST_BURST_S
        return np.asarray(lost / self._rate > longest_s)

    def _settle(self, *, final: bool) -> int:
        """Turns lasting jumps into losses. Returns how many samples are beyond doubt."""
        excess = self._excess
        if excess.max(initial=0) <= self._unit / 2:
            return len(excess)
        jitter = _jitter(np.append(self._history, excess))
        least = self._unit / 2 + min(2 * jitter, _MOST_DOUBT_S * self._rate)
        # By the stamps, so that a burst of any size is seen whole.
        elapsed_s = np.cumsum(np.maximum(excess + 1, 0)) / self._rate
        learning_s = 0 if self._counter else _LEARNING_S - len(self._history) / self._rate
        for at in np.flatnonzero(excess > least):
            end = np.searchsorted(elapsed_s, elapsed_s[at] + _HOLD_S)
            lasting = np.cumsum(excess[at:end]).min() if jitter else excess[at]
            if lasting <= least:
                continue
            if not final and (end == len(excess) or elapsed_s[-1] < learning_s):
                return int(at)
            missing = round(lasting / self._unit) * self._unit
            self._held.lost[at] += missing
            excess[at] -= missing
        return len(excess)

    def _release(self, count: int) -> Arrived:
        values, lost = self._held
        self._held = Arrived(values[:, count:], lost[count:])
        self._history = np.append(self._history, self._excess[:count])
        self._history = self._history[-round(_HISTORY_S * self._rate) :]
        self._excess = self._excess[count:]
        return Arrived(values[:, :count], lost[:count])
