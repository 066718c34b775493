"""Lost samples, as a column that counts samples or packets shows them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_BYTE = 256
_LAST_OF_250 = 250  # some boards count the samples of each second


@dataclass(frozen=True)
class SampleCounter:
    """It rises by `step` every `rows` rows, and begins again at `modulus`, if that is known."""

    step: int
    rows: int
    modulus: int | None

    @property
    def cycle(self) -> int | None:
        """A loss of this many samples leaves no trace."""
        return round(self.modulus / self.step) if self.modulus else None

    def lost(self, counts: NDArray[np.float64]) -> NDArray[np.float64]:
        """How many samples are missing before each row but the first."""
        steps = np.nan_to_num(np.diff(counts))
        if self.modulus:
            steps %= self.modulus
        elif self.rows > 1:
            steps[(counts[:-1] == 0) & (steps > 100)] -= 100  # a Ganglion goes 200, 0, 101
        return np.maximum(np.round(steps / self.step) - 1, 0) * self.rows


def _modulus(counts: NDArray[np.float64], step: int) -> int | None:
    """A larger counter that begins again rather marks a new trial."""
    falls = np.diff(counts)[np.diff(counts) < 0]
    span = int(np.ptp(counts)) + step
    if not len(falls) or not 2 * step < span <= _BYTE:
        return None
    if 2 * np.count_nonzero(step - falls == span) > len(falls):
        return span
    return _BYTE if counts.max() > _LAST_OF_250 else None  # its last values may have been lost


def learn_counter(counts: NDArray[np.float64]) -> SampleCounter | None:
    """None if the column does not count in any regular way."""
    counts = counts[~np.isnan(counts)]
    steps = np.diff(counts)
    if not (steps > 0).any() or (counts % 1).any():
        return None
    sizes, votes = np.unique(steps[steps > 0], return_counts=True)
    if 2 * votes.max() < np.count_nonzero(steps):
        return None
    repeats = np.diff(np.flatnonzero(steps))
    rows = int(np.median(repeats)) if len(repeats) else 1
    step = int(sizes[votes.argmax()])
    return SampleCounter(step, rows, _modulus(counts, step) if rows == 1 else None)
