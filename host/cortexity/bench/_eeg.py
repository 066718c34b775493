"""The windows on which the host is timed."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cortexity.analysis._inputs import Reading, gather
from cortexity.base._channels import Choice
from cortexity.files._read import open_recording
from cortexity.files._source import Source
from cortexity.reference._arguments import Floats
from cortexity.simulation._signals import synthetic_recording

SAMPLES = 2000
MOST_WINDOWS = 250

_SYNTHETIC_RATE = 250
_PEAK_COUNTS = 2047


@dataclass(frozen=True)
class Eeg:
    """`counts` are the same samples where those fit int16, and else they are scaled to 12 bits."""

    floats: Floats
    counts: NDArray[np.int16]
    synthetic: bool


def as_counts(window: Floats) -> Floats:
    if np.abs(window).max() < 2**15 and (window == window.round()).all():
        return window
    centred = window - np.median(window)
    return np.asarray(np.round(centred / (np.abs(centred).max() or 1) * _PEAK_COUNTS))


def _eeg(windows: Floats, synthetic: bool) -> Eeg:
    return Eeg(windows, np.array([as_counts(x) for x in windows], np.int16), synthetic)


def _windows_of(source: Source) -> Iterator[Floats]:
    """Those that are whole and not flat, from the start."""
    held, end = np.empty((len(source.channels), 0)), 0
    for start, block in source.pieces():
        held = np.hstack([held, block]) if start == end else block
        end = start + block.shape[1]
        while held.shape[1] >= SAMPLES:
            windows, held = held[:, :SAMPLES], held[:, SAMPLES:]
            yield from (x for x in windows if np.isfinite(x).all() and x.max() > x.min())


def synthetic_eeg() -> Eeg:
    seconds = MOST_WINDOWS * SAMPLES / _SYNTHETIC_RATE
    return _eeg(synthetic_recording(1, _SYNTHETIC_RATE, seconds).data.reshape(-1, SAMPLES), True)


def recorded_eeg(
    paths: Sequence[str], rate: float | None, channels: Choice, tell: Callable[[str], None]
) -> Eeg:
    """An equal share of the windows from each file."""
    files = [each.path for each in gather(list(paths), Reading(), tell) if each.path]
    files = files[:: -(-len(files) // MOST_WINDOWS)]
    windows: list[Floats] = []
    synthetic = False
    for file in files:
        source = open_recording(file, rate, channels=channels)
        windows += itertools.islice(_windows_of(source), MOST_WINDOWS // len(files))
        synthetic |= source.synthetic
    if not windows:
        raise ValueError(
            f"the input has no {SAMPLES} samples in a row that are whole and not flat; "
            "give a longer recording"
        )
    return _eeg(np.array(windows), synthetic)
