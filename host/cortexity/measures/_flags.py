"""A device's flags in numpy, for the proof and for files alike."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cortexity.base._events import BROKEN, Flag

FlagBits = NDArray[np.uint8]


@dataclass(kw_only=True)
class Troubles:
    """Follows one channel's samples from the start of its filter, which a gap starts afresh."""

    low: float  # a sample at or beyond either is clipped
    high: float
    artefact: float  # a filtered sample beyond this is one; 0 for never
    settle: int  # so many samples after a start are settling
    flat_run: int  # so many equal samples in a row are flat; 0 for never
    previous: float = 0
    run: int = 0  # of equal samples, up to flat_run
    age: int = 0  # samples since the start, up to settle

    def marks(self, raw: NDArray[Any], filtered: NDArray[Any]) -> FlagBits:
        """The bits of `Flag` for each of one or more samples. A filtered NaN is a gap."""
        marks = np.zeros(len(raw), np.uint8)
        largest = max(filtered.max(), -filtered.min())
        gaps = np.isnan(filtered) if np.isnan(largest) else None
        if gaps is not None:
            raw = np.where(gaps, np.nan, raw)
        # Trouble is rare, so each kind is first ruled out as cheaply as it can be.
        if not self.low < raw.min() <= raw.max() < self.high:
            marks[(raw <= self.low) | (raw >= self.high)] |= np.uint8(Flag.CLIPPED)
        if self.artefact and not largest <= self.artefact:
            marks[np.abs(filtered) > self.artefact] |= np.uint8(Flag.ARTEFACT)
        marks[self._flat(raw)] |= np.uint8(Flag.FLAT)
        marks[self._settling(len(raw), gaps)] |= np.uint8(Flag.SETTLING)
        if gaps is not None:
            marks[gaps] = Flag.GAP
        return marks

    def _flat(self, raw: NDArray[Any]) -> NDArray[np.intp]:
        repeats = np.flatnonzero(raw[1:] == raw[:-1]) + 1
        if raw[0] == self.previous:
            repeats = np.concatenate([[0], repeats])
        ends_in_a_run = len(repeats) and repeats[-1] == len(raw) - 1
        self.previous = raw[-1].item()
        if not ends_in_a_run and self.run + len(repeats) + 1 < self.flat_run:
            self.run = 1
            return repeats[:0]
        begins_a_run = np.diff(repeats, prepend=-2) != 1
        firsts = np.maximum.accumulate(np.where(begins_a_run, repeats, 0))
        runs = repeats - firsts + 1 + np.where(firsts == 0, self.run, 1)
        self.run = min(int(runs[-1]) if ends_in_a_run else 1, self.flat_run)
        if self.flat_run <= 1:
            return np.arange(len(raw) if self.flat_run else 0)
        return repeats[runs >= self.flat_run]

    def _settling(self, count: int, gaps: NDArray[np.bool_] | None) -> slice | NDArray[np.bool_]:
        if gaps is None:
            young, self.age = slice(self.settle - self.age), min(self.age + count, self.settle)
            return young
        places = np.arange(count)
        ages = places - np.maximum.accumulate(np.where(gaps, places, -1 - self.age))
        self.age = min(int(ages[-1]), self.settle)
        return ages <= self.settle


def window_flags(marks: FlagBits, clip_most: int) -> tuple[FlagBits, NDArray[np.bool_]]:
    """Of windows along the last axis: their flags, and whether any sample clipped."""
    flags, bit = np.bitwise_or.reduce(marks, axis=-1), np.uint8(Flag.CLIPPED)
    clipped = flags & bit != 0
    if clip_most:
        few = np.count_nonzero(marks & bit, axis=-1) <= clip_most
        flags = np.where(few & (flags & int(BROKEN) == 0), flags & ~bit, flags)
    return flags, clipped
