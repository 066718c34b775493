"""Spectrograms of a whole recording, in flat memory."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from cortexity.analysis._gaps import placed_batches
from cortexity.analysis._windows import Framing
from cortexity.base._events import NO_SIGNAL
from cortexity.files._source import Source
from cortexity.reference._spectra import Spectrogram, spectrogram
from cortexity.report._reading import Span

_SEGMENT_S = 2
_LEAST_SEGMENT = 16  # samples
_MOST_COLUMNS = 1000
_TOP_HZ = 100.0


def spectrograms(
    source: Source, framing: Framing, rows: Sequence[int], span: Span
) -> list[Spectrogram]:
    """Of the filtered signal, up to its low-pass. A long one has its times averaged."""
    rate = source.rate
    start, end = (round(seconds * rate) for seconds in span)
    size = max(min(round(_SEGMENT_S * rate), (end - start) // 4), _LEAST_SEGMENT)
    if end - start < 2 * size:
        raise ValueError(f"a spectrogram needs {2 * size} samples, and there are {end - start}")
    hop = max(size // (2 if end - start > size * _MOST_COLUMNS / 8 else 8), 1)
    segments = dataclasses.replace(framing, window=size, hop=hop)
    first = math.ceil(start / hop)
    count = segments.count(end) - first
    together = math.ceil(count / _MOST_COLUMNS)
    frequencies = np.arange(size // 2 + 1.0) * rate / size
    top = framing.corners(rate)[0]["lowpass"] or _TOP_HZ
    frequencies = frequencies[: max(np.count_nonzero(frequencies <= top), _LEAST_SEGMENT)]
    sums = np.zeros((len(rows), math.ceil(count / together), len(frequencies)))
    counts = np.zeros((*sums.shape[:2], 1))
    for starts, batch in placed_batches(source, segments, rows):
        numbers = starts // hop - first
        if numbers[0] >= count:
            break
        wanted = (batch.flags & int(NO_SIGNAL) == 0) & (numbers >= 0) & (numbers < count)
        if wanted.any():
            density = spectrogram(batch.samples[wanted], rate=rate, window=size).density
            channel, segment = np.nonzero(wanted)
            places = channel, numbers[segment] // together
            np.add.at(sums, places, density[:, : len(frequencies), 0])
            np.add.at(counts, places, 1)
    middles = first + np.arange(sums.shape[1]) * together + (together - 1) / 2
    times = (middles * hop + size / 2) / rate
    means = sums / np.where(counts, counts, np.nan)
    return [Spectrogram(frequencies, times, own.T) for own in means]
